/** Adds properties that are computed when first read, so that their units load only if used. */
export function withLazy<Target extends object>(
  target: Target,
  loaders: Record<string, () => unknown>,
): Target {
  for (const [name, load] of Object.entries(loaders)) {
    const open = { enumerable: true, configurable: true };
    const set = (value: unknown): unknown => {
      Reflect.defineProperty(target, name, { ...open, value, writable: true });
      return value;
    };
    Object.defineProperty(target, name, { ...open, get: () => set(load()), set });
  }
  return target;
}

/** Loaders for the Web globals that a Node module exports as well. */
export function fromGlobals(names: string): Record<string, () => unknown> {
  const entries = names.split(/\s+/).map((name) => [name, () => Reflect.get(globalThis, name)]);
  return Object.fromEntries(entries);
}
