import { invalid, tooLarge } from '../errors.ts';
import { limits } from '../limits.ts';
import {
  type Input,
  type Place,
  sigilled,
  type Template,
  type Term,
  type Underscored,
} from '../program.ts';
import { evaluate } from './arithmetic.ts';
import { type Scope, specialReader } from './scope.ts';
import { split, textKeywords, wordsOf } from './text-keywords.ts';
import { exactNumber, fieldOf, toData, toValue, type Value } from './values.ts';

export function textOf(template: Template, scope: Scope): string {
  return valueOf(template, scope) ?? '';
}

/** Like `textOf`, but one variable that is not set gives `undefined`. */
export function valueOf(template: Template, scope: Scope): Value {
  if (template.length === 1 && typeof template[0] === 'string') return template[0];
  let text: Value = template.length === 1 ? undefined : '';
  for (const part of template) {
    const value = typeof part === 'string' ? part : toValue(termOf(part, scope));
    if (value !== undefined) text = (text ?? '') + value;
    if (text !== undefined && text.length > limits.textChars)
      throw tooLarge('A text', limits.textChars, 'characters');
  }
  return text;
}

/** For a sub or the host. A whole array, hash or payload keeps its shape, and quotes keep text. */
export function dataOf(template: Template, scope: Scope): unknown {
  const [only] = template;
  if (template.length !== 1 || typeof only !== 'object') return toData(textOf(template, scope));
  const { variables } = scope;
  switch (only.kind) {
    case 'array':
      return variables.array(only.name).map(toData);
    case 'hash':
      return Object.fromEntries(Array.from(variables.hash(only.name), ([k, v]) => [k, toData(v)]));
    case 'keys':
    case 'values':
      return Array.from<Value>(variables.hash(only.name)[only.kind]()).map(toData);
    case 'underscored':
      return dataOf(resolve(only, scope), scope);
    case 'split':
      return split(textOf(only.source, scope), only.flags, textOf(only.text, scope)).map(toData);
    case 'ask':
      return scope.fetched.get(only);
    case 'quoted':
    case 'nick':
    case 'sub':
      return termOf(only, scope);
    default: {
      const data = termOf(only, scope);
      return typeof data === 'string' ? toData(data) : data;
    }
  }
}

/** The members that one item of a list stands for: several, if it is an array or gives one. */
export function membersOf(template: Template, scope: Scope): Value[] {
  const data = dataOf(template, scope);
  return Array.isArray(data) ? Array.from(data, memberText) : [memberText(data)];
}

/** A number here was text before, so it is not rounded. */
function memberText(item: unknown): Value {
  return typeof item === 'number' ? `${item}` : toValue(item);
}

export function inputOf(input: Input, scope: Scope): unknown {
  switch (input.kind) {
    case 'constant':
      return input.value;
    case 'value':
      return dataOf(input.value, scope);
    case 'list':
      return input.items.map((item) => inputOf(item, scope));
    case 'object':
      return Object.fromEntries(
        input.entries.map(([key, item]) => [textOf(key, scope), inputOf(item, scope)]),
      );
  }
}

/** Reads and writes a variable whose index or key is worked out once. */
export function locate(place: Place, scope: Scope): { value: Value; set(value: Value): void } {
  const { variables } = scope;
  if (place.kind === 'scalar' || place.kind === 'indirect') {
    const name = place.kind === 'scalar' ? place.name : textOf(place.name, scope);
    return { value: variables.scalar(name), set: (value) => variables.setScalar(name, value) };
  }
  const { name } = place;
  if (place.kind === 'entry') {
    const key = textOf(place.key, scope);
    const set = (value: Value): void => variables.setEntry(name, key, value);
    return { value: variables.hash(name).get(key), set };
  }
  const index = wholeNumber(place.key, scope);
  const set = (value: Value): void => variables.setItem(name, index, value);
  return { value: variables.array(name).at(index), set };
}

function termOf(term: Term, scope: Scope): unknown {
  const { variables } = scope;
  switch (term.kind) {
    case 'scalar':
      return variables.scalar(term.name);
    case 'indirect':
    case 'item':
    case 'entry':
      return locate(term, scope).value;
    case 'array':
      return variables.array(term.name).length;
    case 'hash':
      return variables.hash(term.name).size;
    case 'special': {
      const read = specialReader(term.name, scope);
      const root = read ? read(scope) : scope.fetched.get(term);
      return term.path.reduce((data, key) => fieldOf(data, textOf(key, scope)), root);
    }
    case 'config':
    case 'shared':
      return scope.fetched.get(term);
    case 'ask':
    case 'split': {
      const data = dataOf([term], scope);
      return Array.isArray(data) ? data.map(memberText).join(',') : data;
    }
    case 'underscored':
      return valueOf(resolve(term, scope), scope);
    case 'undef':
      return undefined;
    case 'quoted':
      return textOf(term.text, scope);
    case 'nick':
    case 'strip':
    case 'listlength':
    case 'listitem':
      return textKeywords[term.kind](textOf(term.text, scope));
    case 'eval':
      return evaluate(term.expression, (value) => valueOf(value, scope));
    case 'rand': {
      const [a = 0, b = 0] = term.args.map((bound) => wholeNumber(bound, scope));
      return Math.min(a, b) + randomBelow(Math.abs(a - b) + 1);
    }
    case 'random':
      return textOf(term.args[randomBelow(term.args.length)] ?? [], scope);
    case 'arg': {
      const [text = [], position = []] = term.args;
      const words = wordsOf(textOf(text, scope), scope.dialect);
      return words[wholeNumber(position, scope) - 1] ?? '';
    }
    case 'sub':
      return callSub(term.name, term.args, scope);
    case 'push':
    case 'unshift':
      return variables.add(term.name, term.kind, valueOf(term.value, scope));
    case 'pop':
    case 'shift':
      return variables.remove(term.name, term.kind);
    case 'keys':
    case 'values':
      return Array.from<Value>(variables.hash(term.name)[term.kind]()).join(
        scope.dialect === 'source' ? ',' : ', ',
      );
    default: {
      const { kind, place } = term;
      if (kind === 'defined' || place.kind !== 'entry')
        return toValue(termOf(place, scope)) !== undefined;
      const key = textOf(place.key, scope);
      if (kind === 'exists') return variables.hash(place.name).has(key);
      return variables.deleteEntry(place.name, key);
    }
  }
}

function resolve({ whole, otherwise }: Underscored, scope: Scope): Template {
  const name = sigilled(whole);
  const isSet =
    whole.kind === 'special'
      ? termOf(whole, scope) !== undefined
      : scope.assigned.has(name) || scope.variables.has(name);
  return isSet ? [whole] : otherwise;
}

function callSub(name: string, args: Template[], scope: Scope): unknown {
  const sub = scope.subs.get(name);
  if (!sub) throw invalid(`There is no sub "${name}".`);
  const result = sub(...args.map((arg) => dataOf(arg, scope)));
  if (result instanceof Promise) throw invalid(`The sub "${name}" must not return a promise.`);
  return result;
}

function wholeNumber(template: Template, scope: Scope): number {
  const text = textOf(template, scope);
  const number = exactNumber(text || '0');
  if (!Number.isFinite(number)) throw invalid(`Expected a number, found "${text.slice(0, 50)}".`);
  return Math.trunc(number);
}

function randomBelow(bound: number): number {
  return Math.floor(Math.random() * bound);
}
