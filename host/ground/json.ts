/** Indenting a deep value multiplies its size, so a longer text stays on one line. */
const MAX_INDENTED_LENGTH = 100_000;

/** JSON for any value that can leave a plugin. docs/reference/cli.md lists what becomes of each type. */
export function toJson(value: unknown, indent: boolean): string {
  const compact = JSON.stringify(value ?? null, replace);
  if (!indent || compact.length > MAX_INDENTED_LENGTH) return compact;
  return JSON.stringify(value ?? null, replace, 2);
}

function replace(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint' || value instanceof RegExp) return String(value);
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof Error) return { name: value.name, message: value.message };
  if (value instanceof ArrayBuffer) return Buffer.from(value).toString('base64');
  if (value instanceof Uint8Array || value instanceof DataView) {
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
  }
  return ArrayBuffer.isView(value) ? Array.from(value as Int32Array) : value;
}
