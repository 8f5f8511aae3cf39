import type { Duplex, DuplexOptions } from 'node:stream';

/** Two streams, each of which reads what is written to the other. */
export function duplexPair(Base: typeof Duplex, options?: DuplexOptions): Duplex[] {
  /** For each side, what lets the other write on. */
  const waiting: ((() => void) | undefined)[] = [];
  const sides: Duplex[] = [0, 1].map(
    (own) =>
      new Base({
        ...options,
        read(): void {
          const resume = waiting[own];
          waiting[own] = undefined;
          resume?.();
        },
        write(chunk: Buffer, _, done): void {
          if (chunk.length === 0) return done();
          waiting[1 - own] = done;
          sides[1 - own]?.push(chunk);
        },
        final(done): void {
          sides[1 - own]?.once('end', done).push(null);
        },
      }),
  );
  return sides;
}
