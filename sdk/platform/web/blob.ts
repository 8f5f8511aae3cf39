import { joinBytes } from '../../codec/join-bytes.ts';
import { encodeUtf8 } from './utf8.ts';
import {
  bytesOf,
  CLONE,
  defineInterfaces,
  isBufferSource,
  isObject,
  wellFormed,
} from './webidl.ts';

const CHUNK_SIZE = 65_536;

type Options = { type?: unknown; lastModified?: unknown } | null;

/** A blob's own bytes, which must not be changed or handed to a plugin. */
export let contentOf: (blob: Blob) => Uint8Array;

export class Blob {
  #bytes: Uint8Array;
  readonly #type: string;

  static {
    contentOf = (blob) => blob.#bytes;
  }

  constructor(parts: Iterable<unknown> = [], options?: Options) {
    if (!isObject(parts)) throw new TypeError('The parts of a Blob must be a sequence.');
    const list = [...parts];
    const [first] = list;
    this.#bytes =
      list.length === 1 && first instanceof Blob ? first.#bytes : joinBytes(list.map(partBytes));
    const type = `${options?.type ?? ''}`;
    this.#type = /[^ -~]/.test(type) ? '' : type.toLowerCase();
  }

  get size(): number {
    return this.#bytes.length;
  }

  get type(): string {
    return this.#type;
  }

  slice(start?: number, end?: number, type?: string): Blob {
    const blob = new Blob([], { type });
    blob.#bytes = this.#bytes.subarray(start, end);
    return blob;
  }

  async bytes(): Promise<Uint8Array> {
    return this.#bytes.slice();
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return this.#bytes.slice().buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(this.#bytes);
  }

  stream(): ReadableStream<Uint8Array> {
    return streamOf(this.#bytes);
  }

  [CLONE](): Blob {
    return new Blob([this], this);
  }
}

export class File extends Blob {
  readonly #name: string;
  readonly #lastModified: number;

  constructor(parts: Iterable<unknown>, name: unknown, options?: Options) {
    if (name === undefined) throw new TypeError('A File needs a name.');
    super(parts, options);
    this.#name = wellFormed(name);
    this.#lastModified = Number(options?.lastModified ?? Date.now()) || 0;
  }

  get name(): string {
    return this.#name;
  }

  get lastModified(): number {
    return this.#lastModified;
  }

  override [CLONE](): File {
    return new File([this], this.#name, this);
  }
}

defineInterfaces({ Blob, File });

/** A byte stream of copies. */
export function streamOf(bytes: Uint8Array): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    type: 'bytes',
    pull(controller) {
      if (at < bytes.length) controller.enqueue(bytes.slice(at, (at += CHUNK_SIZE)));
      if (at < bytes.length) return;
      controller.close();
      (controller.byobRequest as { respond(written: number): void } | null | undefined)?.respond(0);
    },
  });
}

function partBytes(part: unknown): Uint8Array {
  if (part instanceof Blob) return contentOf(part);
  return isBufferSource(part) ? bytesOf(part) : encodeUtf8(`${part}`);
}
