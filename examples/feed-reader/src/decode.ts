import { legacyHookDecode, normalizeEncoding } from '@exodus/bytes/encoding.js';

/**
 * The first of these decides: a BOM, the HTTP charset, the XML declaration. Unlabelled text is
 * UTF-8 if it looks so, and otherwise Latin-1, as is text that claims in vain to be UTF-8.
 */
export function decode(bytes: Buffer, contentType = ''): string {
  const start = bytes.toString('latin1', 0, 1024);
  const label =
    /charset\s*=\s*"?([\w:.-]+)/i.exec(contentType)?.[1] ??
    /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w:.-]+)/.exec(start)?.[1];
  let encoding = normalizeEncoding(label ?? '') ?? 'utf-8';
  if (encoding.startsWith('utf-')) encoding = looksUtf8(bytes) ? 'utf-8' : 'windows-1252';
  return legacyHookDecode(bytes, utf16Of(bytes) ?? encoding);
}

/** JSON cannot name its encoding, and a wrong guess would change paths and settings. */
export function decodeJson(bytes: Buffer): string {
  const text = legacyHookDecode(bytes, utf16Of(bytes) ?? 'utf-8');
  const line = text.split('\n').findIndex((it) => it.includes('\uFFFD')) + 1;
  if (line > 0) throw new Error(`line ${line} is not UTF-8; save the file as UTF-8`);
  return text;
}

/** Markup and JSON start with ASCII, so UTF-16 shows in the first two bytes. */
function utf16Of(bytes: Buffer): string | undefined {
  if (bytes[0] === 0) return 'utf-16be';
  return bytes[1] === 0 ? 'utf-16le' : undefined;
}

/** A stray byte should not garble all the other accents. */
function looksUtf8(bytes: Buffer): boolean {
  const beyondAscii = bytes.toString().replace(/\p{ASCII}+/gu, '');
  return beyondAscii.replaceAll('\uFFFD', '').length * 2 >= beyondAscii.length;
}
