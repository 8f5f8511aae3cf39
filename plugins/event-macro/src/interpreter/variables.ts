import { invalid, tooLarge } from '../errors.ts';
import { limits } from '../limits.ts';
import type { Value } from './values.ts';

/** What a variable or member counts for, besides its text. */
const OVERHEAD = 10;

export interface Saved {
  scalars: Map<string, string>;
  arrays: Map<string, Value[]>;
  hashes: Map<string, Map<string, Value>>;
  size: number;
}

/** The global variables of all macros. A change that would pass a limit changes nothing. */
export class Variables {
  readonly data: Saved;
  /** Goes up with every change. */
  changes = 0;

  constructor(saved?: Saved) {
    this.data = saved ?? { scalars: new Map(), arrays: new Map(), hashes: new Map(), size: 0 };
  }

  /** Whether `$a`, `@a` or `%a` is there. */
  has(sigilled: string): boolean {
    const { scalars, arrays, hashes } = this.data;
    const all = sigilled[0] === '$' ? scalars : sigilled[0] === '@' ? arrays : hashes;
    return all.has(sigilled.slice(1));
  }

  scalar(name: string): Value {
    return this.data.scalars.get(name);
  }

  array(name: string): readonly Value[] {
    return this.data.arrays.get(name) ?? [];
  }

  hash(name: string): ReadonlyMap<string, Value> {
    return this.data.hashes.get(name) ?? new Map();
  }

  setScalar(name: string, value: Value): void {
    this.#grow(scalarWeight(name, value) - scalarWeight(name, this.scalar(name)));
    if (value === undefined) this.data.scalars.delete(name);
    else this.data.scalars.set(name, value);
  }

  setItem(name: string, index: number, value: Value): void {
    const { length } = this.array(name);
    const at = index < 0 ? length + index : index;
    if (at < 0) throw invalid(`The index ${index} is before the start of @${name}.`);
    const added = Math.max(0, at + 1 - length);
    this.#grow(added * OVERHEAD + weight(value) - weight(this.array(name)[at]), at + 1);
    const array = this.#array(name);
    while (array.length < at) array.push(undefined);
    array[at] = value;
  }

  setEntry(name: string, key: string, value: Value): void {
    const hash = this.data.hashes.get(name) ?? new Map<string, Value>();
    if (hash.has(key)) this.#grow(weight(value) - weight(hash.get(key)));
    else this.#grow(weight(key) + weight(value), hash.size + 1);
    this.data.hashes.set(name, hash.set(key, value));
  }

  deleteEntry(name: string, key: string): Value {
    const value = this.hash(name).get(key);
    if (this.data.hashes.get(name)?.delete(key)) this.#grow(-weight(key) - weight(value));
    return value;
  }

  setArray(name: string, items: Value[]): void {
    this.#grow(total(items) - total(this.array(name)), items.length);
    this.data.arrays.set(name, items);
  }

  setHash(name: string, hash: Map<string, Value>): void {
    this.#grow(total([...hash].flat()) - total([...this.hash(name)].flat()), hash.size);
    this.data.hashes.set(name, hash);
  }

  /** Gives the new size. */
  add(name: string, how: 'push' | 'unshift', value: Value): number {
    this.#grow(weight(value), this.array(name).length + 1);
    return this.#array(name)[how](value);
  }

  remove(name: string, how: 'pop' | 'shift'): Value {
    if (this.array(name).length === 0) return undefined;
    const value = this.#array(name)[how]();
    this.#grow(-weight(value));
    return value;
  }

  #array(name: string): Value[] {
    const array = this.data.arrays.get(name) ?? [];
    this.data.arrays.set(name, array);
    return array;
  }

  #grow(chars: number, members = 0): void {
    if (members > limits.members) throw tooLarge('An array or hash', limits.members, 'members');
    if (this.data.size + chars > limits.variableChars)
      throw tooLarge('The size of all variables', limits.variableChars, 'characters');
    this.data.size += chars;
    this.changes++;
  }
}

function scalarWeight(name: string, value: Value): number {
  return value === undefined ? 0 : name.length + weight(value);
}

function weight(value: Value): number {
  return OVERHEAD + (value?.length ?? 0);
}

function total(values: readonly Value[]): number {
  return values.reduce((sum, value) => sum + weight(value), 0);
}
