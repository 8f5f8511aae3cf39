import { codedError } from '../common/errors.ts';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t -~\u0080-\u00ff]*$/;
const PARAMETER = /;[\t\n\r ]*([^;=]*)(?:=(?:"((?:\\.|[^"])*)"?[^;]*|([^;]*)))?/gs;

export class MIMEParams {
  readonly #values = new Map<string, string>();

  get(name: string): string | null {
    return this.#values.get(name) ?? null;
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  set(name: string, value: string): void {
    this.#values.set(checked('parameter name', name), checked('parameter value', value, VALUE));
  }

  delete(name: string): void {
    this.#values.delete(name);
  }

  entries(): Iterator<[string, string]> {
    return this.#values.entries();
  }

  keys(): Iterator<string> {
    return this.#values.keys();
  }

  values(): Iterator<string> {
    return this.#values.values();
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.entries();
  }

  toString(): string {
    const quoted = (value: string): string =>
      TOKEN.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`;
    return [...this.#values].map(([name, value]) => `${name}=${quoted(value)}`).join(';');
  }

  toJSON(): string {
    return this.toString();
  }
}

export class MIMEType {
  readonly #params = new MIMEParams();
  #type = '';
  #subtype = '';

  constructor(input: unknown) {
    const text = String(input).trim();
    const [, type = '', subtype = '', rest = ''] = /^([^/]*)\/([^;]*)(.*)$/s.exec(text) ?? [];
    this.type = type;
    this.subtype = subtype.trimEnd();
    for (const [, given = '', quoted, bare] of rest.matchAll(PARAMETER)) {
      const name = given.toLowerCase();
      const value = quoted?.replace(/\\(.)/gs, '$1') ?? (bare?.trimEnd() || undefined);
      if (value !== undefined && TOKEN.test(name) && VALUE.test(value) && !this.#params.has(name))
        this.#params.set(name, value);
    }
  }

  get type(): string {
    return this.#type;
  }

  set type(type: string) {
    this.#type = checked('type', type).toLowerCase();
  }

  get subtype(): string {
    return this.#subtype;
  }

  set subtype(subtype: string) {
    this.#subtype = checked('subtype', subtype).toLowerCase();
  }

  get essence(): string {
    return `${this.#type}/${this.#subtype}`;
  }

  get params(): MIMEParams {
    return this.#params;
  }

  toString(): string {
    return [this.essence, this.#params.toString()].filter(Boolean).join(';');
  }

  toJSON(): string {
    return this.toString();
  }
}

function checked(part: string, value: unknown, syntax = TOKEN): string {
  const text = String(value);
  if (syntax.test(text)) return text;
  const message = `The MIME syntax for a ${part} in "${text}" is invalid`;
  throw codedError('ERR_INVALID_MIME_SYNTAX', message, TypeError);
}
