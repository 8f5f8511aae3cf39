/** The parts of `util` that wrap or relate functions. */
import { timers } from '../../../guest/core.ts';
import { checkFunction, invalidType } from '../common/errors.ts';

type Callable = (this: unknown, ...args: unknown[]) => unknown;

const custom = Symbol.for('nodejs.util.promisify.custom');

export const promisify = Object.assign(
  (original: Callable): unknown => {
    checkFunction('original', original);
    const own: unknown = Reflect.get(original, custom) ?? promisedTimer(original);
    if (own) return own;
    function promisified(this: unknown, ...args: unknown[]): Promise<unknown> {
      return new Promise((resolve, reject) => {
        original.call(this, ...args, (error: unknown, value: unknown) =>
          error ? reject(error) : resolve(value),
        );
      });
    }
    Object.defineProperty(promisified, custom, { value: promisified, configurable: true });
    return Object.defineProperties(promisified, Object.getOwnPropertyDescriptors(original));
  },
  { custom },
);

export function inherits(child: Callable, parent: Callable): void {
  checkFunction('ctor', child);
  if (parent?.prototype === undefined) throw invalidType('superCtor', 'a constructor');
  Object.defineProperty(child, 'super_', { value: parent, writable: true, configurable: true });
  Object.setPrototypeOf(child.prototype, parent.prototype);
}

export function deprecate(original: Callable, message: string): Callable {
  checkFunction('fn', original);
  let warned = false;
  function deprecated(this: unknown, ...args: unknown[]): unknown {
    if (!warned) console.warn(`DeprecationWarning: ${message}`);
    warned = true;
    return new.target ? Reflect.construct(original, args, new.target) : original.apply(this, args);
  }
  if (original.prototype) deprecated.prototype = original.prototype;
  return Object.setPrototypeOf(deprecated, original) as Callable;
}

function promisedTimer(original: unknown): unknown {
  if (original !== timers.setTimeout && original !== timers.setImmediate) return undefined;
  const promises = require('node:timers/promises') as typeof import('node:timers/promises');
  return original === timers.setTimeout ? promises.setTimeout : promises.setImmediate;
}
