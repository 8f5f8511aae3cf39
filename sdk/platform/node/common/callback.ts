import process from 'node:process';
import { checkFunction } from './errors.ts';

/** The form of a function that takes a Node-style callback as its last argument. */
export function withCallback<Args extends unknown[]>(
  work: (...args: Args) => unknown,
): (...args: unknown[]) => void {
  return function (this: unknown, ...args) {
    const callback = args.pop() as (error: unknown, result?: unknown) => void;
    checkFunction('callback', callback);
    new Promise((resolve) => resolve(work.apply(this, args as Args))).then(
      (result) => process.nextTick(callback, null, result),
      (error) =>
        process.nextTick(callback, error || new Error('Promise was rejected with falsy value')),
    );
  };
}

export function withOptionalCallback<Args extends unknown[]>(
  work: (...args: Args) => unknown,
): unknown {
  // No arrow function, since old code calls some of these with `new`.
  return function (...args: Args) {
    return typeof args.at(-1) === 'function' ? withCallback(work)(...args) : work(...args);
  };
}
