/** The stores of `AsyncLocalStorage` that the running code sees. The guest only passes them on. */
export type Stores = ReadonlyMap<object, unknown> | undefined;

export const running: { stores: Stores } = { stores: undefined };

/** Makes a callback see the stores of now, or the given ones, whenever it is called. */
export function withStores<Args extends unknown[], Result>(
  callback: (...args: Args) => Result,
  { stores } = running,
): (...args: Args) => Result {
  return function (this: unknown, ...args) {
    const outer = running.stores;
    running.stores = stores;
    try {
      return callback.apply(this, args);
    } finally {
      running.stores = outer;
    }
  };
}
