/** Completes a module by its census. The build ends each module's unit with a call of `fill`. */
import { unsupported } from './common/errors.ts';
import { withLazy } from './common/lazy.ts';
import { answers } from './gaps/answers.ts';
import type { Census } from './gaps/census.ts';

type Members = Record<string, unknown>;
type Callable = (...args: unknown[]) => unknown;

export function fill(target: Members, census: Census): Members {
  const { module } = census;
  const add = (names: string[], make: (name: string) => unknown): void => {
    for (const name of names) if (!(name in target)) target[name] = make(name);
  };
  const standIn = (name: string): unknown => unsupported(module, name)[name];

  for (const name of split(census.lenient)) makeLenient(target, name);
  add(Object.keys(answers[module] ?? {}), (name) => answers[module]?.[name]);
  for (const name of split(census.globals)) {
    if (name in target) continue;
    withLazy(target, { [name]: () => Reflect.get(globalThis, name) ?? standIn(name) });
  }
  add(split(census.functions), standIn);
  add(split(census.symbols), Symbol);
  add(split(census.blanks), () => undefined);
  add(Object.keys(census.values), (name) => census.values[name]);
  add(Object.keys(census.objects), (name) => {
    const functions = census.objects[name];
    return functions ? unsupported(`${module}.${name}`, functions) : {};
  });
  return target;
}

/** Lets a class be called without `new`, and an arrow function with it. */
function makeLenient(target: Members, name: string): void {
  const original = Object.getOwnPropertyDescriptor(target, name)?.value as Callable | undefined;
  if (typeof original !== 'function') return;
  const prototype = Object.getOwnPropertyDescriptor(original, 'prototype');
  if (!prototype) {
    const factory = function (this: unknown, ...args: unknown[]): unknown {
      return original.apply(this, args);
    };
    target[name] = Object.defineProperties(factory, Object.getOwnPropertyDescriptors(original));
  } else if (!prototype.writable) {
    target[name] = original.prototype.constructor = new Proxy(original, {
      // A class cannot set up an object that is already there, and says so itself.
      apply: (type, self, args) =>
        self instanceof type ? Reflect.apply(type, self, args) : Reflect.construct(type, args),
    });
  }
}

function split(names: string): string[] {
  return names ? names.split(' ') : [];
}
