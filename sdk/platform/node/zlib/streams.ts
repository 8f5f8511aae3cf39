import { Buffer } from 'node:buffer';
import { Transform, type TransformCallback } from 'node:stream';
import { constants } from '../../web/deflate.ts';
import { type Format, formats, type Options } from './engine.ts';
import { Handle } from './handle.ts';

const { Z_FINISH, Z_FULL_FLUSH, Z_NO_FLUSH } = constants;

/** Empty chunks that stand for a flush, so that it keeps its place among the writes. */
const flushes = new WeakMap<Buffer, number>();

class Closable extends Transform {
  close(callback?: () => void): void {
    if (callback && this.closed) queueMicrotask(callback);
    else if (callback) this.once('close', callback);
    this.destroy();
  }

  flush(kind?: number | (() => void), callback?: () => void): void {
    if (typeof kind === 'function') return this.flush(undefined, kind);
    if (this.writableEnded) return callback && queueMicrotask(callback);
    const marker = Buffer.alloc(0);
    flushes.set(marker, kind ?? Z_FULL_FLUSH);
    this.write(marker, callback);
  }
}

/** A format's constructor. It is no class, since packages inherit from it with `.call(this)`. */
export function streamOf(format: Format): new (options?: Options) => object {
  function Stream(this: unknown, options?: Options): object {
    const stream = this instanceof ZlibStream ? this : Object.create(Stream.prototype);
    // Its `flush` is a number, where a Transform's is a function.
    const { flush: _, ...streamOptions } = options ?? {};
    Reflect.apply(Transform, stream, [streamOptions]);
    const handle = new Handle(format, options ?? {});
    return Object.assign(stream, {
      _handle: handle,
      _writeState: handle.writeState,
      _chunkSize: handle.engine.chunkSize,
      _outBuffer: Buffer.alloc(handle.engine.chunkSize),
      _outOffset: 0,
      _finishFlushFlag: options?.finishFlush ?? Z_FINISH,
    });
  }
  Object.setPrototypeOf(Stream.prototype, ZlibStream.prototype);
  return Object.defineProperty(Stream, 'name', { value: format }) as never;
}

/** Only a prototype: `streamOf` sets its instances up, so it can have no private members. */
class ZlibStream extends Closable {
  declare _handle: Handle;
  declare _finishFlushFlag: number;
  /** Goes on with output that had to wait for the reader. */
  declare _resume: (() => void) | undefined;

  get bytesWritten(): number {
    return this._handle.engine.consumed;
  }

  reset(): void {
    this._handle.reset();
  }

  _processChunk(chunk: Buffer, flush: number): Buffer {
    return Buffer.concat([...this._handle.engine.run(chunk, flush)]);
  }

  override _transform(chunk: Buffer, _: string, done: TransformCallback): void {
    const { engine, options } = this._handle;
    pump(this, engine.run(chunk, flushes.get(chunk) ?? options.flush ?? Z_NO_FLUSH), done);
  }

  override _flush(done: TransformCallback): void {
    const { engine, format } = this._handle;
    if (formats[format].inflates && engine.consumed === 0) return done();
    pump(this, engine.run(new Uint8Array(), this._finishFlushFlag), done);
  }

  override _read(size: number): void {
    const resume = this._resume;
    this._resume = undefined;
    if (resume) resume();
    else super._read(size);
  }
}

function pump(stream: ZlibStream, output: Iterator<Buffer>, done: TransformCallback): void {
  while (!stream.destroyed) {
    let step: IteratorResult<Buffer>;
    try {
      step = output.next();
    } catch (error) {
      return done(error as Error);
    }
    if (step.done) break;
    if (!stream.push(step.value)) {
      stream._resume = () => pump(stream, output, done);
      return;
    }
  }
  done();
}

/** For Brotli and Zstandard, which the runner does in one piece: all output comes at the end. */
export class WholeStream extends Closable {
  readonly #chunks: Buffer[] = [];
  readonly #convert: (input: Buffer) => Promise<Buffer>;

  constructor(convert: (input: Buffer) => Promise<Buffer>) {
    super();
    this.#convert = convert;
  }

  override _transform(chunk: Buffer, _: string, done: TransformCallback): void {
    this.#chunks.push(Buffer.from(chunk));
    done();
  }

  override _flush(done: TransformCallback): void {
    this.#convert(Buffer.concat(this.#chunks)).then((output) => done(null, output), done);
  }
}
