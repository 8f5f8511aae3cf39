import { setMaxListeners } from 'node:events';
import { PlugpenError } from '../../sdk/errors.ts';

export interface Task {
  /** Aborted when the task ends, however it does, so that no parallel step outlives it. */
  signal: AbortSignal;
  /** Ends the task, for a failure in a step that nothing awaits yet. */
  fail(error: unknown): void;
}

/** Runs `work`, and rejects with the first reason to stop: a failure, an abort or the deadline. */
export async function runTask<Result>(
  { signal, timeoutMs }: { signal?: AbortSignal | undefined; timeoutMs?: number },
  work: (task: Task) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const fail = (error: unknown): void => controller.abort(error);
  const abort = (): void => {
    fail(new PlugpenError('ABORTED', 'The install was aborted', { cause: signal?.reason }));
  };
  const expire = (): void => {
    const hint = 'Check the connection to the registry, or raise policy.installLimits.timeoutMs.';
    fail(new PlugpenError('TIMEOUT', `The install took more than ${timeoutMs} ms`, { hint }));
  };
  const timer = timeoutMs === undefined ? undefined : setTimeout(expire, timeoutMs);
  signal?.addEventListener('abort', abort);
  try {
    if (signal?.aborted) abort();
    controller.signal.throwIfAborted();
    const result = await work({ signal: controller.signal, fail });
    controller.signal.throwIfAborted();
    return result;
  } catch (error) {
    fail(error);
    throw controller.signal.reason;
  } finally {
    controller.abort();
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
