/** Well below the number of arguments that a call can take. */
const CHUNK = 8192;

/** One character for each element. */
export function latin1Text(codes: Uint8Array | Uint16Array): string {
  if (codes.length <= CHUNK) return Reflect.apply(String.fromCharCode, undefined, codes) as string;
  const parts: string[] = [];
  for (let i = 0; i < codes.length; i += CHUNK)
    parts.push(latin1Text(codes.subarray(i, i + CHUNK)));
  return parts.join('');
}

export function latin1Bytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
