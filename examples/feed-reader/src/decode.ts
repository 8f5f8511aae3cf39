import { isUtf8 } from 'node:buffer';
import { legacyHookDecode, normalizeEncoding } from '@exodus/bytes/encoding.js';

/**
 * The first of these decides: a BOM, the HTTP charset, the XML declaration. Unlabelled text is
 * UTF-8 if it can be, and otherwise Latin-1, as is text that claims in vain to be UTF-8.
 */
export function decode(bytes: Buffer, contentType = ''): string {
  const start = bytes.toString('latin1', 0, 1024);
  const label =
    /charset\s*=\s*"?([\w:.-]+)/i.exec(contentType)?.[1] ??
    /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w:.-]+)/.exec(start)?.[1];
  let encoding = normalizeEncoding(label ?? '') ?? 'utf-8';
  // Markup and JSON start with ASCII, so UTF-16 shows in the first two bytes, whatever the label.
  if (bytes[0] === 0) encoding = 'utf-16be';
  else if (bytes[1] === 0) encoding = 'utf-16le';
  else if (encoding.startsWith('utf-')) encoding = isUtf8(bytes) ? 'utf-8' : 'windows-1252';
  return legacyHookDecode(bytes, encoding);
}
