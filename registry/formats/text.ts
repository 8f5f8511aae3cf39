const MAX_SHOWN = 300;

/** The text of a file in UTF-8 or UTF-16, without its byte order mark. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe && second === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder().decode(bytes);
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
