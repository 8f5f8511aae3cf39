export function textIn(bytes: Uint8Array, type: string): string {
  const charset = /;\s*charset="?([\w-]+)/i.exec(type)?.[1];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

/** A whole body as a `responseType` other than text. */
export function valueIn(
  bytes: Uint8Array<ArrayBuffer>,
  type: string,
  responseType: string,
): unknown {
  if (responseType === 'arraybuffer') return bytes.buffer;
  if (responseType === 'blob') return new Blob([bytes], { type });
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return null;
  }
}
