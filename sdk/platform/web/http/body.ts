import { Blob } from '../blob.ts';
import type { FormData } from '../form-data.ts';
import { defineInterfaces } from '../webidl.ts';
import { type Content, extract, forms } from './content.ts';
import type { Headers } from './headers.ts';

export let contentIn: (message: Body) => Content | null;

/** What requests and responses share. */
export class Body {
  readonly #headers: Headers;
  readonly #content: Content | null;

  static {
    contentIn = (message) => message.#content;
  }

  constructor(headers: Headers, content: Content | null) {
    this.#headers = headers;
    this.#content = content;
  }

  get headers(): Headers {
    return this.#headers;
  }

  get body(): ReadableStream<Uint8Array> | null {
    return this.#content?.stream ?? null;
  }

  get bodyUsed(): boolean {
    return this.#content?.used ?? false;
  }

  bytes(): Promise<Uint8Array> {
    return this.#read();
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.#read()).buffer;
  }

  text(): Promise<string> {
    return this.#readText();
  }

  async json(): Promise<unknown> {
    return JSON.parse(await this.#readText());
  }

  async blob(): Promise<Blob> {
    const type = this.#headers.get('content-type')?.replace(/\s*;\s*/g, ';');
    return new Blob([await this.#read()], { type });
  }

  async formData(): Promise<FormData> {
    return forms().decodeForm(await this.#read(), this.#headers.get('content-type') ?? '');
  }

  async #read(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#content?.read() ?? new Uint8Array();
  }

  async #readText(): Promise<string> {
    return new TextDecoder().decode(await this.#read());
  }
}

defineInterfaces({ Body });

/** Packages that wrap a request or a response look for its members on the class's own prototype. */
export function includeBody(type: { prototype: Body }): void {
  const { constructor: _, ...members } = Object.getOwnPropertyDescriptors(Body.prototype);
  Object.defineProperties(type.prototype, members);
}

/** Reads a given body, and gives the headers its Content-Type if they have none. */
export function contentFor(body: unknown, headers: Headers): Content | null {
  if (body === undefined || body === null) return null;
  const [content, type] = extract(body);
  // axios labels a form with its default type, under which no server could read the parts.
  const mislabelled =
    type?.startsWith('multipart/form-data; boundary=') &&
    headers.get('content-type') === 'application/x-www-form-urlencoded';
  if (type && (mislabelled || !headers.has('content-type'))) headers.set('content-type', type);
  return content;
}
