/** Checks of hostile arguments. */

export function asList(value: unknown, maxLength: number): unknown[] {
  if (!Array.isArray(value)) throw new TypeError('Expected a list.');
  return within(value, maxLength, 'items');
}

export function asText(value: unknown, maxLength: number): string {
  if (typeof value !== 'string') throw new TypeError('Expected text.');
  return within(value, maxLength, 'characters');
}

export function asBytes(value: unknown, maxLength: number): Uint8Array {
  if (!(value instanceof Uint8Array)) throw new TypeError('Expected bytes.');
  return within(value, maxLength, 'bytes');
}

function within<Value extends { length: number }>(value: Value, max: number, unit: string): Value {
  if (value.length > max) throw new RangeError(`The limit is ${max} ${unit}.`);
  return value;
}
