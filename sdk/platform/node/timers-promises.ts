import { timers } from '../../guest/core.ts';
import { abortError } from './common/errors.ts';

interface Options {
  signal?: AbortSignal;
}

export default {
  setTimeout,
  setImmediate,
  async *setInterval<T>(delay?: number, value?: T, options?: Options): AsyncGenerator<unknown> {
    for (;;) yield await setTimeout(delay, value, options);
  },
  scheduler: {
    wait: (delay: number, options?: Options) => setTimeout(delay, undefined, options),
    yield: () => setImmediate(),
  },
};

function setTimeout(delay?: number, value?: unknown, options?: Options): Promise<unknown> {
  return wait((fire) => timers.setTimeout(fire, delay), value, options);
}

function setImmediate(value?: unknown, options?: Options): Promise<unknown> {
  return wait(timers.setImmediate, value, options);
}

function wait(
  start: (fire: () => void) => unknown,
  value: unknown,
  { signal }: Options = {},
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal);
    const abort = (): void => {
      timers.clearTimeout(timer);
      reject(abortError(signal as AbortSignal));
    };
    const timer = start(() => {
      signal?.removeEventListener('abort', abort);
      resolve(value);
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}
