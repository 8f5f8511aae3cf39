import { invalid } from '../errors.ts';
import { toHash } from '../interpreter/assign.ts';
import type { Scope } from '../interpreter/scope.ts';
import { locate } from '../interpreter/substitute.ts';
import { toValue } from '../interpreter/values.ts';
import { isCollection } from '../parser/keywords.ts';
import { Scanner } from '../parser/scanner.ts';
import { parseVariable } from '../parser/template.ts';
import type { Collection, Place } from '../program.ts';

/** Every variable, by its name with its sigil. */
export function allVariables(scope: Scope): Record<string, unknown> {
  const { scalars, arrays, hashes } = scope.variables.data;
  const names = Object.entries({ $: scalars, '@': arrays, '%': hashes }).flatMap(([sigil, map]) =>
    Array.from(map.keys(), (name) => sigil + name),
  );
  const read = (name: string): unknown =>
    name.startsWith('$') ? scalars.get(name.slice(1)) : getVariable(name, scope);
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}

export function getVariable(name: string, scope: Scope): unknown {
  const variable = parseName(name);
  if (!isCollection(variable)) return locate(variable, scope).value;
  if (variable.kind === 'array') return scope.variables.array(variable.name);
  return Object.fromEntries(scope.variables.hash(variable.name));
}

export function setVariable(name: string, given: unknown, scope: Scope): void {
  const variable = parseName(name);
  if (!isCollection(variable)) return locate(variable, scope).set(toValue(given));
  const wantsArray = variable.kind === 'array';
  const value = given ?? (wantsArray ? [] : {});
  if (typeof value !== 'object' || Array.isArray(value) !== wantsArray)
    throw invalid(`The value of ${name} must be an ${wantsArray ? 'array' : 'object'}.`);
  if (Array.isArray(value)) scope.variables.setArray(variable.name, Array.from(value, toValue));
  else scope.variables.setHash(variable.name, toHash(value));
}

function parseName(name: string): Place | Collection {
  const s = new Scanner(/^[$@%]/.test(name) ? name : `$${name}`);
  const variable = parseVariable(s);
  if (variable && s.char === '' && s.reads.length === 0) return variable as Place | Collection;
  throw invalid(`"${name}" is not a variable such as $a, $a[0], $a{key}, @a or %a.`);
}
