import { PlugpenError } from '../errors.ts';
import { checkSize } from './bounds.ts';
import {
  type Carried,
  type Encoded,
  joined,
  LONG_STRINGS,
  RAW_STRING,
  TAGGED,
  tooDeep,
  tooLarge,
  type ValueLimits,
  viewTypes,
} from './encoded.ts';
import { joinBytes } from './join-bytes.ts';

const LONG_STRING = 16_384;

// Taken before a plugin can replace them.
const { stringify } = JSON;
const { getPrototypeOf, keys, prototype: objectPrototype } = Object;
const { isArray } = Array;

/** Encodes data, or throws `VALUE_INVALID` or `VALUE_TOO_LARGE`. Shared parts are repeated. */
export function encode(value: unknown, limits: ValueLimits): Encoded {
  return joined(encodeParted(value, limits, joinBytes));
}

/** Makes one array of a value's binary parts. */
type Gather = (chunks: Uint8Array[]) => Uint8Array;

/** The same for the input or the result of a call. */
export function encodeParted(value: unknown, limits: ValueLimits, gather: Gather): Carried {
  if (value === undefined) return '';
  let encoded: Carried;
  if (typeof value === 'string' && value.isWellFormed()) {
    const short = value.length < LONG_STRING;
    encoded = short ? RAW_STRING + value : { front: RAW_STRING, tail: value, bytes: undefined };
  } else if (roomAfterJson(value, limits.size, limits.depth) >= 0) encoded = stringify(value);
  else encoded = new Tagger(limits).encode(value, gather);
  checkSize(encoded, limits);
  return encoded;
}

/** What is left of `room` if plain JSON keeps `value` exactly, and otherwise a negative number. */
function roomAfterJson(value: unknown, room: number, depth: number): number {
  if (typeof value === 'string') return value.length < LONG_STRING ? room - value.length - 1 : -1;
  if (typeof value === 'number') return isJsonNumber(value) ? room - 1 : -1;
  if (typeof value === 'boolean' || value === null) return room - 1;
  if (typeof value !== 'object' || depth === 0) return -1;
  room--;
  if (isArray(value)) {
    if ('toJSON' in value) return -1;
    for (let i = 0; i < value.length && room >= 0; i++) {
      room = roomAfterJson(value[i], room, depth - 1);
    }
    return room;
  }
  if (getPrototypeOf(value) !== objectPrototype) return -1;
  for (const key in value) {
    room = roomAfterJson((value as Record<string, unknown>)[key], room - key.length, depth - 1);
    if (room < 0) break;
  }
  return room;
}

function isJsonNumber(value: number): boolean {
  return value - value === 0 && (value !== 0 || 1 / value > 0);
}

/** Writes the tagged form of one value. */
class Tagger {
  readonly #limits: ValueLimits;
  readonly #chunks: Uint8Array[] = [];
  readonly #ancestors: object[] = [];
  readonly #path: (string | number)[] = [];
  #longStrings = '';
  #size = 0;

  constructor(limits: ValueLimits) {
    this.#limits = limits;
  }

  encode(value: unknown, gather: Gather): Carried {
    const text = TAGGED + stringify(this.#tag(value));
    const bytes = this.#chunks.length === 0 ? undefined : gather(this.#chunks);
    if (this.#longStrings) return { front: text + LONG_STRINGS, tail: this.#longStrings, bytes };
    return bytes ? { text, bytes } : text;
  }

  #tag(value: unknown): unknown {
    this.#spend(typeof value === 'string' ? value.length + 1 : 1);
    switch (typeof value) {
      case 'string':
        if (value.length < LONG_STRING || !value.isWellFormed()) return value;
        this.#longStrings += value;
        return ['string', value.length];
      case 'boolean':
        return value;
      case 'number':
        return isJsonNumber(value) ? value : ['number', value === 0 ? '-0' : String(value)];
      case 'undefined':
        return ['undefined'];
      case 'bigint': {
        // Hexadecimal, because it is printed and parsed in linear time.
        const digits = value.toString(16);
        this.#spend(digits.length);
        return ['bigint', digits];
      }
      case 'object':
        return value === null ? null : this.#tagObject(value);
      default:
        throw this.#invalid(`a ${typeof value}`);
    }
  }

  #tagObject(value: object): unknown {
    // The tag, unlike instanceof, also recognises values from another realm.
    const type = objectPrototype.toString.call(value).slice(8, -1);
    if (ArrayBuffer.isView(value)) {
      if (!viewTypes.has(type)) throw this.#invalid(`a ${type}`);
      return this.#tagBytes(type, new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    }
    switch (type) {
      case 'ArrayBuffer':
        return this.#tagBytes(type, new Uint8Array(value as ArrayBuffer));
      case 'Date':
        return [type, (value as Date).getTime()];
      case 'RegExp':
        return [type, this.#tag((value as RegExp).source), (value as RegExp).flags];
      case 'Error':
      case 'DOMException': {
        // Never the stack, which holds the sender's paths.
        const { name, message } = value as Error;
        return ['Error', this.#tag(String(name)), this.#tag(String(message))];
      }
      default:
        return this.#tagContainer(type, value);
    }
  }

  #tagContainer(type: string, value: object): unknown {
    if (this.#ancestors.includes(value)) throw this.#invalid('a cycle');
    if (this.#ancestors.length >= this.#limits.depth) throw tooDeep(this.#limits);
    this.#ancestors.push(value);
    const tagged = this.#tagContents(type, value);
    this.#ancestors.pop();
    return tagged;
  }

  #tagContents(type: string, value: object): unknown {
    if (isArray(value)) return this.#tagItems('Array', value);
    if (type === 'Set') return this.#tagItems(type, value as Set<unknown>);
    if (type === 'Map') return this.#tagItems(type, [...(value as Map<unknown, unknown>)].flat());
    if ('toJSON' in value && typeof value.toJSON === 'function') return this.#tag(value.toJSON());
    if (type !== 'Object' && type !== 'Module') throw this.#invalid(`a ${type}`);
    const fields: Record<string, unknown> = Object.create(null);
    for (const key of keys(value)) {
      this.#spend(key.length);
      fields[key] = this.#tagChild(key, (value as Record<string, unknown>)[key]);
    }
    return fields;
  }

  #tagItems(type: string, items: Iterable<unknown>): unknown[] {
    const tagged: unknown[] = [type];
    for (const item of items) tagged.push(this.#tagChild(tagged.length - 1, item));
    return tagged;
  }

  #tagChild(key: string | number, child: unknown): unknown {
    this.#path.push(key);
    const tagged = this.#tag(child);
    this.#path.pop();
    return tagged;
  }

  #tagBytes(type: string, bytes: Uint8Array): unknown[] {
    this.#spend(bytes.length);
    this.#chunks.push(bytes);
    return [type, bytes.length];
  }

  #spend(size: number): void {
    this.#size += size;
    if (this.#size > this.#limits.size) throw tooLarge(this.#limits);
  }

  #invalid(what: string): PlugpenError {
    const where = this.#path.length > 0 ? ` at ${this.#path.join('.').slice(0, 200)}` : '';
    return new PlugpenError('VALUE_INVALID', `The value holds ${what}${where}, which is not data.`);
  }
}
