/**
 * Prints the census of the running Node's modules. It is a process of its own, since loading them
 * all has side effects.
 */
import { builtinModules, createRequire } from 'node:module';
import type { Census } from '../sdk/platform/node/gaps/census.ts';

const load = createRequire(import.meta.url);

process.stdout.write(JSON.stringify(builtinModules.map(censusOf)));

function censusOf(module: string): Census {
  const exported = load(module) as Record<string, unknown>;
  const entries = Object.entries(exported);
  const names = (test: (value: unknown, name: string) => boolean): string =>
    entries.flatMap(([name, value]) => (test(value, name) ? [name] : [])).join(' ');
  const values: Census['values'] = {};
  const objects: Census['objects'] = {};
  for (const [name, value] of entries) {
    if (Array.isArray(value)) values[name] = [];
    else if (value === null || name === 'constants') values[name] = value;
    else if (typeof value === 'object') objects[name] = name[0] === '_' ? '' : functionsOf(value);
    else if (['string', 'number', 'boolean'].includes(typeof value))
      values[name] = module === 'process' ? Object(value).constructor() : value;
  }
  const alias = Object.entries(load('stream') as object).find(([, value]) => value === exported);
  return {
    module,
    ...(alias && { alias: alias[0] }),
    callable: typeof exported === 'function',
    functions: functionsOf(exported),
    lenient: names((value, name) => /^(?:create)?[A-Z]/.test(name) && isPlainFunction(value)),
    globals: names((value, name) => /^[A-Z]/.test(name) && isGlobal(value, name)),
    symbols: names((value) => typeof value === 'symbol'),
    blanks: names((value) => value === undefined),
    values,
    objects,
  };
}

function functionsOf(object: object): string {
  const functions = Object.entries(object).filter(([, value]) => typeof value === 'function');
  return functions.map(([name]) => name).join(' ');
}

/** Neither a class nor an arrow function. */
function isPlainFunction(value: unknown): boolean {
  return (
    typeof value === 'function' && !!Object.getOwnPropertyDescriptor(value, 'prototype')?.writable
  );
}

function isGlobal(value: unknown, name: string): boolean {
  return typeof value === 'function' && value === Reflect.get(globalThis, name);
}
