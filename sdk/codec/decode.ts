import { PlugpenError } from '../errors.ts';
import { checkBounds, jsonOf } from './bounds.ts';
import {
  bytesOf,
  type Encoded,
  LONG_STRINGS,
  RAW_STRING,
  TAGGED,
  textOf,
  type ValueLimits,
  viewTypes,
} from './encoded.ts';

/**
 * Errors, patterns and buffers take far longer to make than their text is long, so one value may
 * hold about 20,000 errors or patterns, 100,000 buffers, or 1,000 Unicode property classes.
 */
const COSTLY_BUDGET = 20_000;

const { parse } = JSON;
const errorTypes = new Map<string, new (message: string) => Error>(
  Object.entries({ EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError }),
);

/**
 * Decodes a value from anyone, in time and memory linear in its size, or throws `VALUE_INVALID`
 * or `VALUE_TOO_LARGE`.
 */
export function decode(encoded: Encoded, limits: ValueLimits): unknown {
  checkBounds(encoded, limits);
  return decodeTrusted(encoded);
}

/** Throws what `decode` would. The values share one budget, so many cost no more than one. */
export function checkDecodable(values: Encoded[], limits: ValueLimits): void {
  const budget = { left: COSTLY_BUDGET };
  for (const encoded of values) {
    checkBounds(encoded, limits);
    decodeWithin(encoded, budget);
  }
}

/** Decodes a value whose size and depth were checked before. */
export function decodeTrusted(encoded: Encoded): unknown {
  return decodeWithin(encoded, undefined);
}

/** The same, for a caller that gives the bytes up. The value may then hold them, and not a copy. */
export function decodeOwned(encoded: Encoded): unknown {
  return decodeWithin(encoded, undefined, true);
}

function decodeWithin(
  encoded: Encoded,
  budget: Source['budget'] | undefined,
  owned = false,
): unknown {
  const text = textOf(encoded);
  if (text === '') return undefined;
  if (text[0] === RAW_STRING) return text.slice(1);
  try {
    if (text[0] !== TAGGED) return parse(text);
    const json = jsonOf(text);
    const strings = text.slice(1 + json.length + LONG_STRINGS.length);
    return revive(parse(json), {
      strings,
      bytes: bytesOf(encoded),
      owned,
      offset: 0,
      budget: budget ?? { left: COSTLY_BUDGET },
    });
  } catch (cause) {
    if (cause instanceof PlugpenError) throw cause;
    throw new PlugpenError('VALUE_INVALID', 'The value could not be decoded.', { cause });
  }
}

interface Source {
  /** Long strings and binary values take their parts in turn, so nothing is decoded twice. */
  strings: string;
  bytes: Uint8Array | undefined;
  owned: boolean;
  offset: number;
  /** What is left of `COSTLY_BUDGET`. */
  budget: { left: number };
}

function revive(tagged: unknown, source: Source): unknown {
  if (typeof tagged !== 'object' || tagged === null) return tagged;
  if (Array.isArray(tagged)) return reviveTyped(tagged, source);
  // JSON.parse made every key an own property, so even __proto__ is safe to assign.
  const fields = tagged as Record<string, unknown>;
  for (const key of Object.keys(fields)) fields[key] = revive(fields[key], source);
  return fields;
}

function reviveTyped(tagged: unknown[], source: Source): unknown {
  const [type, first, second] = tagged;
  switch (type) {
    case 'undefined':
      return undefined;
    case 'string':
      return takeString(first, source);
    case 'number':
      return Number(asText(first));
    case 'bigint': {
      const digits = asText(first);
      return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
    }
    case 'Date':
      return new Date(typeof first === 'number' ? first : NaN);
    case 'RegExp':
      return reviveRegExp(asText(revive(first, source)), asText(second), source);
    case 'Error':
      spend(source, 1);
      return reviveError(asText(revive(first, source)), asText(revive(second, source)));
    case 'Array':
      return reviveItems(tagged, source);
    case 'Set':
      return new Set(reviveItems(tagged, source));
    case 'Map':
      return mapOf(reviveItems(tagged, source));
    case 'ArrayBuffer':
      return takeBytes(first, source);
    default: {
      const View = viewTypes.get(asText(type));
      if (!View) throw new TypeError('Unknown type.');
      return new View(takeBytes(first, source));
    }
  }
}

function reviveItems(tagged: unknown[], source: Source): unknown[] {
  return tagged.slice(1).map((item) => revive(item, source));
}

function mapOf(items: unknown[]): Map<unknown, unknown> {
  const map = new Map<unknown, unknown>();
  for (let i = 0; i < items.length; i += 2) map.set(items[i], items[i + 1]);
  return map;
}

function reviveRegExp(pattern: string, flags: string, source: Source): RegExp {
  spend(source, 1 + pattern.length / 100 + 20 * (pattern.match(/\\p/gi)?.length ?? 0));
  return new RegExp(pattern, flags);
}

function reviveError(name: string, message: string): Error {
  const error = new (errorTypes.get(name) ?? Error)(message);
  if (error.name !== name) error.name = name;
  error.stack = `${name}: ${message}`;
  return error;
}

function takeString(claimed: unknown, source: Source): string {
  const taken = source.strings.slice(0, asLength(claimed, source.strings.length));
  source.strings = source.strings.slice(taken.length);
  return taken;
}

function takeBytes(claimed: unknown, source: Source): ArrayBuffer {
  const { bytes = new Uint8Array(), offset } = source;
  const length = asLength(claimed, bytes.length - offset);
  spend(source, 0.2);
  source.offset += length;
  const whole = source.owned && length > 0 && length === bytes.buffer.byteLength;
  if (whole) return bytes.buffer as ArrayBuffer;
  return new Uint8Array(bytes.subarray(offset, offset + length)).buffer;
}

function spend(source: Source, cost: number): void {
  source.budget.left -= cost;
  if (source.budget.left >= 0) return;
  const message = 'The value holds too many patterns, errors or buffers.';
  throw new PlugpenError('VALUE_TOO_LARGE', message, {
    hint: 'Pass fewer of them at a time, or pass them as text.',
  });
}

function asText(value: unknown): string {
  if (typeof value !== 'string') throw new TypeError('Expected text.');
  return value;
}

function asLength(value: unknown, available: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= available)
    return value;
  throw new RangeError('Expected the length of what is there.');
}
