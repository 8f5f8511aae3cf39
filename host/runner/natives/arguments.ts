/** Checks of hostile arguments. */

const MAX_BIGINT = 2n ** 16_384n;

/** Node turns many an argument into text, which for a huge BigInt takes seconds. */
export function checkBigInts(value: unknown): void {
  if (typeof value === 'bigint' && (value > MAX_BIGINT || value < -MAX_BIGINT))
    throw new RangeError('The BigInt is too large.');
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  for (const part of Object.values(value)) checkBigInts(part);
}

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

export function asFields(value: unknown): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) throw new TypeError('Expected an object.');
  return value as Record<string, unknown>;
}

/** Those of the named options that are numbers or short texts, which Node then checks. */
export function plainOptions(options: unknown, names: string[]): Record<string, string | number> {
  const fields = asFields(options);
  const given = names.filter((name) => fields[name] !== undefined && fields[name] !== null);
  const plain = (value: unknown): string | number =>
    typeof value === 'number' ? value : asText(value, 64);
  return Object.fromEntries(given.map((name) => [name, plain(fields[name])]));
}

export function refusal(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
