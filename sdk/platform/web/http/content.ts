import { joinBytes } from '../../../codec/join-bytes.ts';
import { Blob, contentOf, streamOf } from '../blob.ts';
import { encodeUtf8 } from '../utf8.ts';
import { bytesOf, isBufferSource, isObject, tagOf } from '../webidl.ts';

type Stream = ReadableStream<Uint8Array>;

/** The content of one body. Bytes become a stream only if asked, so most bodies load no streams. */
export class Content {
  /** In bytes. Unknown for a stream. */
  readonly length: number | undefined;
  readonly #bytes: Uint8Array | undefined;
  #stream: Stream | undefined;
  #taken = false;

  constructor(source: Uint8Array | Stream) {
    if (source instanceof Uint8Array) this.#bytes = source;
    else this.#stream = source;
    this.length = this.#bytes?.length;
  }

  get stream(): Stream {
    if (!this.#stream) {
      this.#stream = streamOf(this.#bytes as Uint8Array);
      if (this.#taken) this.#stream.getReader();
    }
    return this.#stream;
  }

  get used(): boolean {
    return this.#taken || (this.#stream !== undefined && isDisturbed(this.#stream));
  }

  /** The result has a buffer of its own. */
  async read(): Promise<Uint8Array<ArrayBuffer>> {
    const source = this.#take();
    if (source instanceof Uint8Array) return source.slice();
    const chunks: Uint8Array[] = [];
    const reader = source.getReader();
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (tagOf(next.value) !== 'Uint8Array') throw new TypeError('A body must yield Uint8Arrays.');
      chunks.push(next.value);
    }
    return joinBytes(chunks);
  }

  /** For a new owner. This one is used from then on. */
  move(): Content {
    const source = this.#take();
    return new Content(
      source instanceof Uint8Array ? source : source.pipeThrough(new TransformStream()),
    );
  }

  clone(): Content {
    this.#requireUsable();
    if (this.#bytes) return new Content(this.#bytes);
    const [kept, given] = this.stream.tee();
    this.#stream = kept;
    return new Content(given);
  }

  #take(): Uint8Array | Stream {
    this.#requireUsable();
    this.#taken = true;
    if (this.#bytes) this.#stream?.getReader();
    return this.#bytes ?? this.stream;
  }

  #requireUsable(): void {
    if (this.used || this.#stream?.locked) throw unusable();
  }
}

/** What a plugin gave as a body, and the Content-Type that goes with it. */
export function extract(body: unknown): [content: Content, type?: string] {
  if (body instanceof Blob) return [new Content(contentOf(body)), body.type];
  if (isBufferSource(body)) return [new Content(bytesOf(body).slice())];
  switch (tagOf(body)) {
    case 'URLSearchParams':
      return [
        new Content(encodeUtf8(`${body}`)),
        'application/x-www-form-urlencoded;charset=UTF-8',
      ];
    case 'FormData': {
      const [bytes, type] = forms().encodeForm(body as Iterable<never>);
      return [new Content(bytes), type];
    }
    case 'ReadableStream':
      if ((body as Stream).locked || isDisturbed(body as Stream)) throw unusable();
      return [new Content(body as Stream)];
  }
  if (isObject(body) && Symbol.asyncIterator in body) {
    const streams: typeof import('../streams.ts') = require('../streams.ts');
    const stream: unknown = streams.ReadableStream.from(asBytes(body as AsyncIterable<unknown>));
    return [new Content(stream as Stream)];
  }
  return [new Content(encodeUtf8(`${body}`)), 'text/plain;charset=UTF-8'];
}

export function forms(): typeof import('../multipart.ts') {
  return require('../multipart.ts');
}

/** As in Node, a body may be any asynchronous iterable, such as a `Readable`. */
async function* asBytes(chunks: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks)
    yield typeof chunk === 'string' ? encodeUtf8(chunk) : bytesOf(chunk);
}

/** Streams have no public way to tell; this is the polyfill's slot for it. */
function isDisturbed(stream: Stream): boolean {
  return Reflect.get(stream, '_disturbed') === true;
}

function unusable(): TypeError {
  return new TypeError('Body is unusable: Body has already been read');
}
