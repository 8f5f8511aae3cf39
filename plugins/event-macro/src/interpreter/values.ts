/** Every value is text. `undefined` is a variable that is not set. */
export type Value = string | undefined;

const NUMBER = /^\s*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?/i;

export function isTrue(value: Value): boolean {
  return value !== undefined && value !== '' && value !== '0';
}

/** As in Perl, the number that a text starts with, or 0. */
export function toNumber(value: Value): number {
  return Number.parseFloat(value ?? '') || 0;
}

/** The number that the whole text is, with or without a percent sign. Otherwise `NaN`. */
export function exactNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  const [digits] = NUMBER.exec(text) ?? [];
  return digits && ['', '%'].includes(text.slice(digits.length).trim()) ? Number(digits) : NaN;
}

/** Fifteen significant digits, as in Perl, which hides the noise of binary fractions. */
export function formatNumber(number: number): string {
  const exact = Number.isInteger(number) && Math.abs(number) <= 2 ** 53;
  return String(exact ? number : Number(number.toPrecision(15)));
}

/** Turns what JavaScript code or the host gave into a value. */
export function toValue(data: unknown): Value {
  if (typeof data === 'string') return data;
  if (data === undefined || data === null) return undefined;
  if (typeof data === 'boolean') return data ? '1' : '0';
  if (typeof data === 'number') return formatNumber(data);
  if (data instanceof Date) return data.toJSON();
  if (typeof data !== 'object') return String(data);
  return JSON.stringify(data, (_, item: unknown) => (typeof item === 'bigint' ? `${item}` : item));
}

/** For JavaScript code and the host: a number if nothing is lost that way, as it is for `007`. */
export function toData(value: Value): string | number | undefined {
  const number = Number(value);
  return Number.isFinite(number) && String(number) === value ? number : value;
}

/** Like `fieldOf`, but a key that differs only in case will do. */
export function looseFieldOf(data: unknown, key: string): unknown {
  const exact = fieldOf(data, key);
  if (exact !== undefined || typeof data !== 'object' || data === null) return exact;
  const lower = key.toLowerCase();
  return fieldOf(data, Object.keys(data).find((other) => other.toLowerCase() === lower) ?? key);
}

/** An own property, or an array's member counted from either end. */
export function fieldOf(data: unknown, key: string): unknown {
  if (typeof data !== 'object' || data === null) return undefined;
  if (Array.isArray(data) && /^-\d+$/.test(key)) return data.at(Number(key));
  return Object.hasOwn(data, key) ? Reflect.get(data, key) : undefined;
}
