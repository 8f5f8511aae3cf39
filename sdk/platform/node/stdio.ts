/** The standard streams: input is empty, and each write is an entry in the plugin's log. */
import { Readable, Writable } from 'node:stream';

export const stdin = Object.assign(Readable.from([], { objectMode: false }), { fd: 0 });
export const stdout = logStream(1, console.info);
export const stderr = logStream(2, console.error);

function logStream(fd: number, log: (text: string) => void): Writable {
  const stream = new Writable({
    write(chunk: Buffer, _, done): void {
      log(chunk.toString().replace(/\r?\n$/, ''));
      done();
    },
  });
  // `pipe` ends its destination unless it is the real process's.
  return Object.assign(stream, {
    fd,
    isTTY: false,
    end: (text = '') => (text && stream.write(text), stream),
  });
}
