import { defineInterfaces, defineIteration, isObject, pairsOf } from '../webidl.ts';

export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** Makes headers read-only, as those of a fetched response are. */
export let freeze: (headers: Headers) => void;
export let isFrozen: (headers: Headers) => boolean;

export class Headers {
  readonly #values = new Map<string, string[]>();
  #sorted: [string, string][] | undefined;
  #frozen = false;

  static {
    defineIteration(this, (headers) => (headers.#sorted ??= headers.#sort()));
    freeze = (headers) => void (headers.#frozen = true);
    isFrozen = (headers) => headers.#frozen;
  }

  constructor(init: unknown = []) {
    if (!isObject(init)) throw new TypeError('Headers are made from an object or a list of pairs.');
    for (const [name, value] of pairsOf(init)) this.append(name, value);
  }

  append(name: unknown, value: unknown): void {
    const key = checkName(name);
    this.#change().set(key, [...(this.#values.get(key) ?? []), checkValue(value)]);
  }

  set(name: unknown, value: unknown): void {
    this.#change().set(checkName(name), [checkValue(value)]);
  }

  delete(name: unknown): void {
    this.#change().delete(checkName(name));
  }

  get(name: unknown): string | null {
    const key = checkName(name);
    return this.#values.get(key)?.join(key === 'cookie' ? '; ' : ', ') ?? null;
  }

  has(name: unknown): boolean {
    return this.#values.has(checkName(name));
  }

  getSetCookie(): string[] {
    return [...(this.#values.get('set-cookie') ?? [])];
  }

  #change(): Map<string, string[]> {
    if (this.#frozen) throw new TypeError('These headers are immutable.');
    this.#sorted = undefined;
    return this.#values;
  }

  #sort(): [string, string][] {
    return [...this.#values.keys()].sort().flatMap((name) => {
      const values = name === 'set-cookie' ? this.getSetCookie() : [this.get(name) as string];
      return values.map((value): [string, string] => [name, value]);
    });
  }
}

defineInterfaces({ Headers });

function checkName(given: unknown): string {
  const name = `${given}`;
  if (!TOKEN.test(name)) throw new TypeError(`${JSON.stringify(name)} is an invalid header name.`);
  return name.toLowerCase();
}

function checkValue(given: unknown): string {
  const value = `${given}`.replace(/^[\t\n\r ]+|(?<![\t\n\r ])[\t\n\r ]+$/g, '');
  if (value.includes('\0') || /[\n\r\u0100-\uffff]/.test(value)) {
    throw new TypeError('A header value cannot hold a line break, NUL or a character past U+00FF.');
  }
  return value;
}
