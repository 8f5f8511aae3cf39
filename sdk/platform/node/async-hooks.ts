/** Without promise hooks, a store follows calls and bound functions, but no `await`. */
type Callable = (this: unknown, ...args: unknown[]) => unknown;
type Stores = ReadonlyMap<AsyncLocalStorage, unknown>;

const NO_STORES: Stores = new Map();
let current = NO_STORES;

class AsyncLocalStorage {
  static bind(callback: Callable): Callable {
    return AsyncResource.bind(callback);
  }

  static snapshot(): unknown {
    const stores = current;
    return (callback: Callable, ...args: unknown[]) => within(stores, () => callback(...args));
  }

  getStore(): unknown {
    return current.get(this);
  }

  run(store: unknown, callback: Callable, ...args: unknown[]): unknown {
    return within(new Map(current).set(this, store), () => callback(...args));
  }

  exit(callback: Callable, ...args: unknown[]): unknown {
    return this.run(undefined, callback, ...args);
  }

  enterWith(store: unknown): void {
    current = new Map(current).set(this, store);
    // Otherwise the plugin's other calls would see it.
    queueMicrotask(() => (current = NO_STORES));
  }

  disable(): void {
    this.enterWith(undefined);
  }
}

class AsyncResource {
  readonly #stores = current;

  static bind(callback: Callable, _type?: string, receiver?: unknown): Callable {
    return new AsyncResource().bind(callback, receiver);
  }

  bind(callback: Callable, receiver?: unknown): Callable {
    const stores = this.#stores;
    return function (...args) {
      return within(stores, () => callback.apply(receiver ?? this, args));
    };
  }

  runInAsyncScope(callback: Callable, receiver?: unknown, ...args: unknown[]): unknown {
    return within(this.#stores, () => callback.apply(receiver, args));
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

const hook = { enable: (): object => hook, disable: (): object => hook };

export default {
  AsyncLocalStorage,
  AsyncResource,
  createHook: (): object => hook,
  executionAsyncId: (): number => 0,
  triggerAsyncId: (): number => 0,
  executionAsyncResource: (): object => ({}),
};

function within(stores: Stores, work: () => unknown): unknown {
  const outer = current;
  current = stores;
  try {
    return work();
  } finally {
    current = outer;
  }
}
