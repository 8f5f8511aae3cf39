/** Conversions between Node's streams and the Web's, with back-pressure both ways. */
import type { Duplex, Readable, Writable } from 'node:stream';

type Streams = typeof import('node:stream');
type Done = (error?: Error | null) => void;

interface Pair {
  readable: ReadableStream;
  writable: WritableStream;
}

interface Source {
  read(this: Readable): void;
  destroy(error: Error | null, done: Done): void;
}

interface Sink {
  write(chunk: unknown, encoding: string, done: Done): void;
  final(done: Done): void;
  destroy(error: Error | null, done: Done): void;
}

export function addWebAdapters({ Readable, Writable, Duplex, promises }: Streams): void {
  const toWritable = (stream: Writable): WritableStream => writableToWeb(stream, promises.finished);
  Object.assign(Readable, {
    toWeb: readableToWeb,
    fromWeb: (web: ReadableStream, options?: object) =>
      new Readable({ ...options, ...reading(web) }),
  });
  Object.assign(Writable, {
    toWeb: toWritable,
    fromWeb: (web: WritableStream, options?: object) =>
      new Writable({ ...options, ...writing(web) }),
  });
  Object.assign(Duplex, {
    toWeb: (stream: Duplex): Pair => ({
      readable: readableToWeb(stream),
      writable: toWritable(stream),
    }),
    fromWeb(pair: Pair, options?: object): Duplex {
      const source = reading(pair.readable);
      const sink = writing(pair.writable);
      const destroy = (error: Error | null, done: Done): void =>
        source.destroy(error, () => sink.destroy(error, done));
      return new Duplex({ ...options, ...source, ...sink, destroy });
    },
  });
}

function readableToWeb(stream: Readable): ReadableStream {
  const chunks = stream.iterator({ destroyOnReturn: false });
  // The iterator reports the error, but only listens once it has started.
  stream.on('error', () => {});
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else
        controller.enqueue(
          stream.readableObjectMode || typeof value === 'string' ? value : new Uint8Array(value),
        );
    },
    cancel: (reason) => void stream.destroy(reason),
  });
}

function writableToWeb(
  stream: Writable,
  finished: Streams['promises']['finished'],
): WritableStream {
  const ended = finished(stream, { readable: false });
  return new WritableStream({
    start: (controller) => void ended.catch((error: unknown) => controller.error(error)),
    write: (chunk) =>
      new Promise<void>((resolve, reject) => {
        stream.write(chunk, (error) => (error ? reject(error) : resolve()));
      }),
    close(): Promise<void> {
      stream.end();
      return ended;
    },
    abort: (reason) => void stream.destroy(reason),
  });
}

function reading(web: ReadableStream): Source {
  const reader = web.getReader();
  return {
    read(): void {
      reader.read().then(
        ({ done, value }) => this.push(done ? null : value),
        (error: Error) => this.destroy(error),
      );
    },
    destroy: (error, done) => finish(reader.cancel(error), error, done),
  };
}

function writing(web: WritableStream): Sink {
  const writer = web.getWriter();
  return {
    write: (chunk, _, done) => void writer.write(chunk).then(() => done(), done),
    final: (done) => void writer.close().then(() => done(), done),
    destroy: (error, done) => finish(writer.abort(error), error, done),
  };
}

/** A Web stream that has already failed refuses to be cancelled, which changes nothing. */
function finish(cancelled: Promise<void>, error: Error | null, done: Done): void {
  const report = (): void => done(error);
  cancelled.then(report, report);
}
