import { decodeUtf8 } from '../utf8.ts';
import {
  defineInterfaces,
  defineIteration,
  isObject,
  pairsOf,
  wellFormed,
  withPair,
} from '../webidl.ts';

type Pair = [name: string, value: string];

/** Gives the parameters a URL's query, and tells the URL of each change from then on. */
export let attach: (params: URLSearchParams, query: string, onChange: () => void) => void;

export class URLSearchParams {
  #pairs: Pair[];
  #onChange: (() => void) | undefined;

  static {
    defineIteration(this, (params) => params.#pairs);
    attach = (params, query, onChange) => {
      params.#pairs = parse(query);
      params.#onChange = onChange;
    };
  }

  constructor(init?: unknown) {
    this.#pairs = isObject(init)
      ? pairsOf(init).map(([name, value]) => [wellFormed(name), wellFormed(value)])
      : parse(wellFormed(init ?? ''));
  }

  get size(): number {
    return this.#pairs.length;
  }

  append(name: unknown, value: unknown): void {
    this.#pairs.push([wellFormed(name), wellFormed(value)]);
    this.#onChange?.();
  }

  set(name: unknown, value: unknown): void {
    this.#pairs = withPair(this.#pairs, wellFormed(name), wellFormed(value));
    this.#onChange?.();
  }

  delete(name: unknown, value?: unknown): void {
    const matches = matcher(name, value);
    this.#pairs = this.#pairs.filter((pair) => !matches(pair));
    this.#onChange?.();
  }

  get(name: unknown): string | null {
    return this.#pairs.find(matcher(name))?.[1] ?? null;
  }

  getAll(name: unknown): string[] {
    return this.#pairs.filter(matcher(name)).map(([, value]) => value);
  }

  has(name: unknown, value?: unknown): boolean {
    return this.#pairs.some(matcher(name, value));
  }

  sort(): void {
    this.#pairs.sort(([a], [b]) => (a < b ? -1 : Number(a > b)));
    this.#onChange?.();
  }

  toString(): string {
    return this.#pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join('&');
  }
}

defineInterfaces({ URLSearchParams });

function matcher(name: unknown, value?: unknown): (pair: Pair) => boolean {
  const wantedName = wellFormed(name);
  const wantedValue = value === undefined ? undefined : wellFormed(value);
  return (pair) => pair[0] === wantedName && pair[1] === (wantedValue ?? pair[1]);
}

function parse(query: string): Pair[] {
  const fields = query.replace(/^\?/, '').split('&').filter(Boolean);
  return fields.map((field) => {
    const at = field.indexOf('=');
    return at < 0 ? [decode(field), ''] : [decode(field.slice(0, at)), decode(field.slice(at + 1))];
  });
}

function decode(text: string): string {
  return text.replaceAll('+', ' ').replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    const bytes = new Uint8Array(escapes.length / 3);
    return decodeUtf8(bytes.map((_, i) => parseInt(escapes.slice(3 * i + 1, 3 * i + 3), 16)));
  });
}

function encode(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%20', '+');
}
