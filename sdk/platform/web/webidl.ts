/** What the Web's interfaces have in common: their shape, and how they read their arguments. */

/** Passed first to the constructor of an interface that a plugin may not construct. */
export const INTERNAL = Symbol('internal');

/** The method by which `structuredClone` copies a serializable interface. */
export const CLONE = Symbol('clone');

/** Gives classes the name, the tag and the enumerable members by which packages know them. */
export function defineInterfaces(classes: Record<string, { prototype: object }>): void {
  for (const [name, type] of Object.entries(classes)) {
    const { prototype } = type;
    Object.defineProperty(type, 'name', { value: name });
    Object.defineProperty(prototype, Symbol.toStringTag, { value: name, configurable: true });
    for (const key of Object.getOwnPropertyNames(prototype)) {
      if (key !== 'constructor') Object.defineProperty(prototype, key, { enumerable: true });
    }
  }
}

export function defineConstants(type: { prototype: object }, values: [string, number][]): void {
  for (const [name, value] of values) {
    Object.defineProperty(type, name, { value, enumerable: true });
    Object.defineProperty(type.prototype, name, { value, enumerable: true });
  }
}

export function requireInternal(key: unknown): void {
  if (key !== INTERNAL) throw new TypeError('Illegal constructor');
}

/** Unlike `instanceof`, this loads no unit and also knows a package's own `Blob` or `FormData`. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isObject(value: unknown): value is object {
  return Object(value) === value;
}

export function wellFormed(value: unknown): string {
  return `${value}`.toWellFormed();
}

export function isBufferSource(value: unknown): value is ArrayBufferLike | ArrayBufferView {
  return (
    ArrayBuffer.isView(value) || value instanceof ArrayBuffer || value instanceof SharedArrayBuffer
  );
}

/** A view of the same memory, not a copy. */
export function bytesOf(source: unknown): Uint8Array {
  if (!isBufferSource(source)) {
    throw Object.assign(new TypeError('Expected an ArrayBuffer, a typed array or a DataView.'), {
      code: 'ERR_INVALID_ARG_TYPE',
    });
  }
  if (source.byteLength === 0) return new Uint8Array();
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
}

/** One character for each code. */
export function charactersOf(codes: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < codes.length; at += 8192) {
    text += Reflect.apply(String.fromCharCode, undefined, codes.subarray(at, at + 8192));
  }
  return text;
}

/** Reads a sequence of pairs, or a record. */
export function pairsOf(init: object): [name: unknown, value: unknown][] {
  if (!(Symbol.iterator in init)) return Object.entries(init);
  return Array.from(init as Iterable<Iterable<unknown>>, (item) => {
    const pair = isObject(item) ? [...item] : [];
    if (pair.length !== 2) throw new TypeError('Each entry must be a [name, value] pair.');
    return [pair[0], pair[1]];
  });
}

/** Adds the methods of an iterable of pairs. `current` is asked at each step, so changes show. */
export function defineIteration<Self extends object>(
  type: { prototype: Self },
  current: (self: Self) => readonly (readonly [string, unknown])[],
): void {
  function* entries(this: Self): Generator<[string, unknown]> {
    for (let i = 0, pair; (pair = current(this)[i]); i++) yield [pair[0], pair[1]];
  }
  Object.defineProperty(type.prototype, Symbol.iterator, {
    value: entries,
    writable: true,
    configurable: true,
  });
  Object.assign(type.prototype, {
    entries,
    *keys(this: Self): Generator<string> {
      for (const [name] of entries.call(this)) yield name;
    },
    *values(this: Self): Generator<unknown> {
      for (const [, value] of entries.call(this)) yield value;
    },
    forEach(this: Self, callback: (...args: unknown[]) => void, receiver?: unknown): void {
      if (typeof callback !== 'function') throw new TypeError('The callback must be a function.');
      for (const [name, value] of entries.call(this)) callback.call(receiver, value, name, this);
    },
  });
}

/** `set` of a list of pairs: the first of that name gets the value, and the others go. */
export function withPair<Value>(
  pairs: [string, Value][],
  name: string,
  value: Value,
): [string, Value][] {
  const first = pairs.findIndex(([key]) => key === name);
  if (first < 0) pairs.push([name, value]);
  else pairs[first] = [name, value];
  return first < 0 ? pairs : pairs.filter(([key], i) => key !== name || i === first);
}
