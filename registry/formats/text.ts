import { type ErrorCode, PlugpenError } from '../../sdk/errors.ts';
import { encodingFault, encodingOf } from './encoding.ts';

const MAX_SHOWN = 300;

export const ENCODING_HINT = 'Save it as UTF-8.';

/** A file that a person saved: what a refusal calls it, and the refusal's code. */
export interface SavedFile {
  name: string;
  code: ErrorCode;
}

/**
 * The text of bytes in UTF-8 or UTF-16, without the byte order mark. With `file`, any other
 * encoding is refused. Without it a stray byte becomes U+FFFD, as in Node, which suits only what
 * the user cannot save again, such as a dependency.
 */
export function decodeText(bytes: Uint8Array, file?: SavedFile): string {
  const fault = file && encodingFault(bytes);
  if (fault) throw encodingRefusal(file, fault);
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

export function encodingRefusal({ name, code }: SavedFile, fault: string): PlugpenError {
  return new PlugpenError(code, `${printable(name)} ${fault}.`, { hint: ENCODING_HINT });
}

/** Untrusted text made fit for a message: short, one line, and with no control characters. */
export function printable(text: string): string {
  const shown = text.slice(0, MAX_SHOWN).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '?');
  return text.length > MAX_SHOWN ? `${shown}...` : shown;
}

/** Like `printable`, for what may be a URL: its credentials and query are left out. */
export function printableAddress(text: string): string {
  return printable(text.replace(/\/\/[^/]*@/, '//').replace(/\?.*/s, ''));
}
