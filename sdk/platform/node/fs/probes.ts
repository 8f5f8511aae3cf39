/**
 * Packages ask about a file from queues of their own, which stall for good if the call throws. So
 * the denial goes to the callback, and to the log as well, since many take any error for "no file".
 */
import { denied } from '../common/denied.ts';

type Callable = (...args: unknown[]) => unknown;

export const probes: Record<string, Callable> = Object.fromEntries(
  Object.entries(denied('fs', 'files', 'access lstat stat')).map(([name, refuse]) => [
    name,
    Object.defineProperty(viaCallback(refuse as Callable), 'name', { value: name }),
  ]),
);

function viaCallback(refuse: Callable): Callable {
  let warned = false;
  return (...args) => {
    const callback = args.at(-1);
    try {
      refuse();
    } catch (error) {
      if (typeof callback !== 'function') throw error;
      if (!warned) console.warn((error as Error).message);
      warned = true;
      process.nextTick(callback, error);
    }
  };
}
