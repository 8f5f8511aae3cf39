import type { PluginEvent } from 'plugpen/sdk';
import type { External, Program } from '../program.ts';
import type { Dialect } from '../vocabulary.ts';
import { fieldOf, looseFieldOf } from './values.ts';
import type { Variables } from './variables.ts';

/** All that a line can read. */
export interface Scope {
  readonly variables: Variables;
  readonly subs: Program['subs'];
  readonly assigned: Program['assigned'];
  readonly ranged: Program['ranged'];
  readonly dialect: Dialect;
  /** What each condition of the vocabulary tested, and the whole that it was a field of. */
  readonly last: Map<string, { value: unknown; whole: unknown }>;
  /** The shared values and settings that were fetched for the current line. */
  readonly fetched: Map<External, unknown>;
  params: string[];
  /** The last pattern that matched, and its groups. */
  match: (string | undefined)[];
  /** What the last `do` gave. */
  result?: unknown;
  caller?: string | undefined;
  event?: PluginEvent | undefined;
}

const SPECIALS = new Map<string, (scope: Scope) => unknown>([
  ['time', () => Math.floor(Date.now() / 1000)],
  ['datetime', () => formatDate(new Date())],
  ['hour', () => new Date().getHours()],
  ['minute', () => new Date().getMinutes()],
  ['second', () => new Date().getSeconds()],
  ['caller', (scope) => scope.caller],
  ['param', (scope) => scope.params],
  ['result', (scope) => scope.result],
  ['event', (scope) => scope.event?.name],
  ['source', (scope) => scope.event?.source],
  ['payload', (scope) => scope.event?.payload],
]);

/** How to read `$.name`, unless it is left to the shared variables. */
export function specialReader(name: string, scope: Scope): ((scope: Scope) => unknown) | undefined {
  const [, kind, number] = /^(param|match|lastMatch)(\d+)$/.exec(name) ?? [];
  if (kind === 'param') return ({ params }) => params[Number(number) - 1];
  if (kind) return ({ match }) => match[Number(number)];
  for (const [word, { value, whole }] of scope.last) {
    if (!name.startsWith(`${word}Last`)) continue;
    const part = name.slice(`${word}Last`.length);
    return () => (part === '' ? value : looseFieldOf(whole, part));
  }
  const field = fieldOf(scope.event?.payload, name);
  return SPECIALS.get(name) ?? (field === undefined ? undefined : () => field);
}

function formatDate(date: Date): string {
  const [weekday, month, , year, time] = date.toString().split(' ');
  return `${weekday} ${month} ${String(date.getDate()).padStart(2)} ${time} ${year}`;
}
