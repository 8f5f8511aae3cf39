/**
 * Built-ins as they were before any plugin code ran. The guards in this folder hold the real
 * constructors, so they call nothing that a plugin can replace: no method, iterator or spread.
 */

export const { apply, construct, getPrototypeOf } = Reflect;
export const Bytes = Uint8Array;
export const RealArrayBuffer = ArrayBuffer;
const { defineProperty, getOwnPropertyDescriptor } = Reflect;
const RealProxy = Proxy;
const { get: weakGet, set: weakSet } = WeakMap.prototype;

export type Native = (this: unknown, ...args: never[]) => unknown;
export type Constructor = { new (...args: never[]): object; prototype: object };

/** Reads an accessor of `prototype` on any object. */
export function getter<T>(prototype: object, name: string): (target: unknown) => T {
  const read = getOwnPropertyDescriptor(prototype, name)?.get as () => T;
  return (target) => apply(read, target, []);
}

export function recall<T>(map: WeakMap<object, T>, key: unknown): T | undefined {
  return apply(weakGet, map, [key]) as T | undefined;
}

export function remember<T>(map: WeakMap<object, T>, key: object, value: T): void {
  apply(weakSet, map, [key, value]);
}

/** Replaces a property, and keeps it as invisible as a built-in's. */
export function replace(owner: object, name: PropertyKey, value: unknown): void {
  const descriptor = {
    __proto__: null,
    value,
    writable: true,
    configurable: true,
    enumerable: false,
  };
  defineProperty(owner, name, descriptor);
}

/** Puts a stand-in where a constructor was. `make` gets a function that runs the real one. */
export function guardConstructor(
  owner: object,
  name: string,
  make: (real: (args: unknown[]) => object, args: unknown[]) => object,
): void {
  const Real = (owner as Record<string, Constructor>)[name] as Constructor;
  // With a prototype, the handler would inherit any trap that a plugin adds, and hand it the target.
  const handler = {
    __proto__: null,
    construct: (_: unknown, args: unknown[], newTarget: Constructor) =>
      make((given) => construct(Real, given, newTarget) as object, args),
    apply: (_: unknown, self: unknown, args: unknown[]) =>
      make((given) => apply(Real as never, self, given) as object, args),
  };
  const guard = new RealProxy(Real, handler);
  replace(Real.prototype, 'constructor', guard);
  replace(owner, name, guard);
}

/** Puts a stand-in where a method was. */
export function guardMethod(
  owner: object,
  name: PropertyKey,
  run: (real: Native, self: unknown, args: unknown[]) => unknown,
): void {
  const handler = { __proto__: null, apply: run };
  replace(
    owner,
    name,
    new RealProxy((owner as Record<PropertyKey, Native>)[name] as Native, handler),
  );
}

/** Makes a global run `guard` on its value when it is first used, so that start-up need not. */
export function guardOnFirstUse(name: string, guard: (value: never) => void): void {
  const scope = globalThis as Record<string, unknown>;
  const value = scope[name];
  let state: 'raw' | 'broken' | 'guarded' = 'raw';
  const get = (): unknown => {
    if (state === 'raw') {
      // A plugin can make the guard fail halfway, by calling it with little stack or memory left.
      state = 'broken';
      guard(value as never);
      state = 'guarded';
      replace(scope, name, value);
    }
    return state === 'guarded' ? value : undefined;
  };
  const set = (given: unknown): void => replace(scope, name, given);
  defineProperty(scope, name, { get, set, configurable: true, enumerable: false });
}
