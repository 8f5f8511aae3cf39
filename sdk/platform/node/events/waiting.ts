/** Waiting for the events of an `EventEmitter` or an `EventTarget`. */
import type EventEmitter from 'node:events';
import { abortError } from '../common/errors.ts';

type Source = EventEmitter | EventTarget;
type Listener = (...args: unknown[]) => void;

interface Options {
  signal?: AbortSignal | undefined;
  /** Events that end the iteration. */
  close?: string[];
}

export function once(source: Source, name: string, { signal }: Options = {}): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const onEvent: Listener = (...args) => {
      stop();
      resolve(args);
    };
    const stop = subscribe(source, name, onEvent, reject, { signal });
  });
}

export function on(source: Source, name: string, options: Options = {}): AsyncIterator<unknown[]> {
  let queue: unknown[][] = [];
  let end: { error?: unknown } | undefined;
  let wake: (() => void) | undefined;
  const onEvent: Listener = (...args) => {
    queue.push(args);
    wake?.();
  };
  const onEnd = (error?: unknown): void => {
    end ??= { error };
    wake?.();
  };
  // Now, and not in the generator, which would miss the events before the first `next`.
  const stop = subscribe(source, name, onEvent, onEnd, options);

  const iterator = (async function* (): AsyncGenerator<unknown[], void> {
    while (queue.length > 0 || !end) {
      if (queue.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      const batch = queue;
      queue = [];
      yield* batch;
    }
    if (end.error !== undefined) throw end.error;
  })();
  const finish = iterator.return.bind(iterator);
  iterator.return = () => {
    stop();
    onEnd();
    return finish();
  };
  return iterator;
}

export function addAbortListener(signal: AbortSignal, listener: () => void): object {
  if (signal.aborted) queueMicrotask(listener);
  else signal.addEventListener('abort', listener, { once: true });
  return { [Symbol.dispose]: () => signal.removeEventListener('abort', listener) };
}

/** Listens until an error, an abort or a closing event, or until its result is called. */
function subscribe(
  source: Source,
  name: string,
  onEvent: Listener,
  onEnd: (error?: unknown) => void,
  { signal, close = [] }: Options,
): () => void {
  if (signal?.aborted) throw abortError(signal);
  const stop = (): void => removers.forEach((remove) => remove());
  const end = (error?: unknown): void => {
    stop();
    onEnd(error);
  };
  const removers = [listen(source, name, onEvent)];
  for (const event of close) removers.push(listen(source, event, () => end()));
  if (name !== 'error' && 'on' in source) removers.push(listen(source, 'error', end));
  if (signal) removers.push(listen(signal, 'abort', () => end(abortError(signal))));
  return stop;
}

function listen(source: Source, name: string, listener: Listener): () => void {
  if ('on' in source) {
    source.on(name, listener);
    return () => source.removeListener(name, listener);
  }
  source.addEventListener(name, listener);
  return () => source.removeEventListener(name, listener);
}
