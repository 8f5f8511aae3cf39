/**
 * An isolate has no promise hooks. So `then` carries the stores, and a bundle that uses them has
 * its `await` turned into `then`: see registry/bundle/lower-await.ts.
 */
import { running, withStores } from '../../guest/core.ts';

type Callable = (this: unknown, ...args: unknown[]) => unknown;

const { then } = Promise.prototype;
const { resolve } = Promise;
const settled = Promise.resolve();

Object.assign(Promise.prototype, {
  // oxlint-disable-next-line unicorn/no-thenable -- It replaces the real one.
  then(this: Promise<unknown>, onValue: unknown, onError: unknown): unknown {
    return Reflect.apply(then, this, [carried(onValue), carried(onError)]);
  },
});

Object.assign(Promise, {
  /** A query builder starts its work in its own `then`, which the engine calls a moment later. */
  resolve(this: unknown, value: unknown): unknown {
    const isForeign = running.stores && !(value instanceof Promise) && 'then' in Object(value);
    const start: unknown = isForeign && Object(value).then;
    // oxlint-disable-next-line unicorn/no-thenable -- It stands for one.
    const given = typeof start === 'function' ? { then: carried(start.bind(value)) } : value;
    return Reflect.apply(resolve, this, [given]);
  },
});

class AsyncLocalStorage {
  readonly name: string;
  readonly #defaultValue: unknown;
  /** Replaced by `disable`, so that no waiting callback finds its store again. */
  #key: object = {};

  constructor({ name = '', defaultValue }: { name?: string; defaultValue?: unknown } = {}) {
    this.name = name;
    this.#defaultValue = defaultValue;
  }

  static bind(callback: Callable): Callable {
    return withStores(callback);
  }

  static snapshot(): unknown {
    return withStores((callback: Callable, ...args: unknown[]) => callback(...args));
  }

  getStore(): unknown {
    return running.stores?.has(this.#key) ? running.stores.get(this.#key) : this.#defaultValue;
  }

  run(store: unknown, callback: Callable, ...args: unknown[]): unknown {
    const stores = new Map(running.stores).set(this.#key, store);
    return withStores(callback, { stores })(...args);
  }

  exit(callback: Callable, ...args: unknown[]): unknown {
    return this.run(undefined, callback, ...args);
  }

  enterWith(store: unknown): void {
    running.stores = new Map(running.stores).set(this.#key, store);
    // After an `await` of the engine's own, nothing else would take it away again.
    void then.call(settled, () => (running.stores = undefined));
  }

  disable(): void {
    this.#key = {};
  }
}

class AsyncResource {
  readonly #captured = { ...running };

  static bind(callback: Callable, _type?: string, receiver?: unknown): Callable {
    return new AsyncResource().bind(callback, receiver);
  }

  bind(callback: Callable, receiver?: unknown): Callable {
    const bound = withStores(receiver ? callback.bind(receiver) : callback, this.#captured);
    return Object.defineProperty(bound, 'length', { value: callback.length });
  }

  runInAsyncScope(callback: Callable, receiver?: unknown, ...args: unknown[]): unknown {
    return withStores(callback, this.#captured).apply(receiver, args);
  }

  emitDestroy(): this {
    return this;
  }

  asyncId(): number {
    return 0;
  }

  triggerAsyncId(): number {
    return 0;
  }
}

let warned = false;

const hook = {
  /** Only warns: packages enable a hook as they load, and many work without it. */
  enable(): object {
    if (!warned)
      console.warn(
        'A hook of async_hooks.createHook never fires in a plugin. Use AsyncLocalStorage.',
      );
    warned = true;
    return hook;
  },
  disable: (): object => hook,
};

export default {
  AsyncLocalStorage,
  AsyncResource,
  createHook: (): object => hook,
  executionAsyncId: (): number => 0,
  triggerAsyncId: (): number => 0,
  executionAsyncResource: (): object => ({}),
};

function carried(callback: unknown): unknown {
  return typeof callback === 'function' ? withStores(callback as Callable) : callback;
}
