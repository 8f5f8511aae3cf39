/** URLs, parsed and changed by the runner's own parser. */
import { native } from '../../guest/core.ts';
import { MAX_URL_LENGTH } from './bounds/natives.ts';
import { URL_PARTS, type UrlPart } from './url/parts.ts';
import { attach, URLSearchParams } from './url/search-params.ts';
import { defineInterfaces, wellFormed } from './webidl.ts';

export { URLSearchParams };

export class URL {
  declare href: string;
  declare search: string;
  #parts: string[];
  #params: URLSearchParams | undefined;
  /** Changed parameters reach the parts when those are next read, so appending many is cheap. */
  #paramsChanged = false;

  static {
    for (const [index, part] of URL_PARTS.entries()) {
      const get = function (this: URL): string | undefined {
        return this.#current()[index];
      };
      const set = function (this: URL, value: unknown): void {
        this.#set(part, wellFormed(value));
      };
      const setter = part === 'origin' ? {} : { set };
      Object.defineProperty(this.prototype, part, { get, ...setter, configurable: true });
    }
  }

  constructor(input: unknown, base?: unknown) {
    this.#parts = parse(input, base) ?? refuse(input);
  }

  static parse(input: unknown, base?: unknown): URL | null {
    try {
      return new URL(input, base);
    } catch (error) {
      if (Object(error).code === 'ERR_INVALID_URL') return null;
      throw error;
    }
  }

  static canParse(input: unknown, base?: unknown): boolean {
    return parse(input, base) !== null;
  }

  get searchParams(): URLSearchParams {
    return this.#params ?? this.#attach((this.#params = new URLSearchParams()));
  }

  toString(): string {
    return this.href;
  }

  toJSON(): string {
    return this.href;
  }

  #current(): string[] {
    if (this.#paramsChanged) {
      this.#parts = change(this.#parts, 'search', String(this.#params));
      this.#paramsChanged = false;
    }
    return this.#parts;
  }

  #set(part: UrlPart, value: string): void {
    const parts = this.#current();
    this.#parts = part === 'href' ? (parse(value) ?? refuse(value)) : change(parts, part, value);
    if (this.#params && (part === 'href' || part === 'search')) this.#attach(this.#params);
  }

  #attach(params: URLSearchParams): URLSearchParams {
    attach(params, this.search, () => (this.#paramsChanged = true));
    return params;
  }
}

defineInterfaces({ URL });

function parse(input: unknown, base?: unknown): string[] | null {
  const texts = (base === undefined ? [input] : [input, base]).map(wellFormed);
  return texts.some((text) => text.length > MAX_URL_LENGTH) ? null : native('url.parse', texts);
}

function change([href]: string[], part: UrlPart, value: string): string[] {
  return native('url.change', [href, part, value]);
}

function refuse(given: unknown): never {
  const input = `${given}`;
  const reason = input.length > MAX_URL_LENGTH ? `: longer than ${MAX_URL_LENGTH} characters` : '';
  throw Object.assign(new TypeError(`Invalid URL${reason}`), { code: 'ERR_INVALID_URL', input });
}
