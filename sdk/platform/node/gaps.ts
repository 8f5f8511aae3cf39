/** Completes a module by its census. The build ends each module's unit with a call of `fill`. */
import { unsupported } from './common/errors.ts';
import { withLazy } from './common/lazy.ts';
import { answers } from './gaps/answers.ts';
import type { Census } from './gaps/census.ts';
import { constructOn, isClass } from './gaps/construct-on.ts';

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

/** An export that loads on first use still does. */
function makeLenient(target: Members, name: string): void {
  const { get, value } = Object.getOwnPropertyDescriptor(target, name) ?? {};
  if (get) withLazy(target, { [name]: () => lenient(get.call(target)) });
  else if (value) target[name] = lenient(value);
}

/** Lets a class be called without `new` or on an heir's object, and an arrow function with `new`. */
function lenient(original: Callable): unknown {
  if (typeof original !== 'function') return original;
  if (isClass(original)) {
    return (original.prototype.constructor = new Proxy(original, {
      apply: (type, self, args) =>
        self instanceof type ? constructOn(self, type, args) : Reflect.construct(type, args),
    }));
  }
  if (Object.hasOwn(original, 'prototype')) return original;
  const factory = function (this: unknown, ...args: unknown[]): unknown {
    return original.apply(this, args);
  };
  return Object.defineProperties(factory, Object.getOwnPropertyDescriptors(original));
}

function split(names: string): string[] {
  return names ? names.split(' ') : [];
}
