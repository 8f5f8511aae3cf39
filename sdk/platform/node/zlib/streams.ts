import { Buffer } from 'node:buffer';
import { Transform, type TransformCallback, type TransformOptions } from 'node:stream';
import { constants } from '../../web/deflate.ts';
import { Engine, type Format, formats, type Options } from './engine.ts';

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

export class ZlibStream extends Closable {
  readonly #format: Format;
  readonly #options: Options;
  #engine: Engine;
  /** Goes on with output that had to wait for the reader. */
  #resume: (() => void) | undefined;

  constructor(format: Format, options: Options = {}) {
    // Its `flush` is a number, where a Transform's is a function.
    const { flush: _, ...streamOptions } = options;
    super(streamOptions as TransformOptions);
    this.#format = format;
    this.#options = options;
    this.#engine = new Engine(format, options);
  }

  get bytesWritten(): number {
    return this.#engine.consumed;
  }

  reset(): void {
    this.#engine = new Engine(this.#format, this.#options);
  }

  override _transform(chunk: Buffer, _: string, done: TransformCallback): void {
    const flush = flushes.get(chunk) ?? this.#options.flush ?? Z_NO_FLUSH;
    this.#pump(this.#engine.run(chunk, flush), done);
  }

  override _flush(done: TransformCallback): void {
    if (formats[this.#format].inflates && this.bytesWritten === 0) return done();
    this.#pump(this.#engine.run(new Uint8Array(), this.#options.finishFlush ?? Z_FINISH), done);
  }

  override _read(size: number): void {
    const resume = this.#resume;
    this.#resume = undefined;
    if (resume) resume();
    else super._read(size);
  }

  #pump(output: Iterator<Buffer>, done: TransformCallback): void {
    while (!this.destroyed) {
      let step: IteratorResult<Buffer>;
      try {
        step = output.next();
      } catch (error) {
        return done(error as Error);
      }
      if (step.done) break;
      if (!this.push(step.value)) {
        this.#resume = () => this.#pump(output, done);
        return;
      }
    }
    done();
  }
}

/** For Brotli, which the runner does in one piece: all output comes at the end. */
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
