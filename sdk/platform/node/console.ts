import type { Writable } from 'node:stream';
import util from 'node:util';

/** A console that prints to the given streams. */
function Console(
  this: object,
  first: Writable | { stdout: Writable; stderr?: Writable },
  second?: Writable,
): object {
  const { stdout, stderr = stdout } = 'stdout' in first ? first : { stdout: first, stderr: second };
  const printTo =
    (stream: Writable) =>
    (...parts: unknown[]): void =>
      void stream.write(`${util.format(...parts)}\n`);
  const log = printTo(stdout);
  const error = printTo(stderr);
  return Object.assign(this ?? {}, console, {
    log,
    info: log,
    debug: log,
    dir: log,
    table: log,
    warn: error,
    error,
  });
}

export default Object.assign(console, { Console });
