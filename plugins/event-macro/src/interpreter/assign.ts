import type { Command } from '../program.ts';
import type { Scope } from './scope.ts';
import { dataOf, locate, membersOf, textOf, valueOf } from './substitute.ts';
import { formatNumber, toNumber, toValue, type Value } from './values.ts';

/** Runs a command that changes a variable. */
export function assign(
  command: Extract<Command, { op: 'assign' | 'add' | 'fill' }>,
  scope: Scope,
): void {
  if (command.op === 'assign') {
    const value = command.value && valueOf(command.value, scope);
    locate(command.place, scope).set(value);
  } else if (command.op === 'add') {
    const { value, set } = locate(command.place, scope);
    set(formatNumber(toNumber(value) + command.amount));
  } else if (command.target.kind === 'array') {
    const items = command.items.flatMap((item) => membersOf(item, scope));
    scope.variables.setArray(command.target.name, items);
  } else {
    const { items } = command;
    // One item alone is a whole hash or object, and otherwise keys and values take turns.
    const hash = toHash(items.length === 1 ? dataOf(items[0] ?? [], scope) : {});
    for (let at = 1; at < items.length; at += 2)
      hash.set(textOf(items[at - 1] ?? [], scope), valueOf(items[at] ?? [], scope));
    scope.variables.setHash(command.target.name, hash);
  }
}

export function toHash(data: unknown): Map<string, Value> {
  const entries = typeof data === 'object' && data !== null ? Object.entries(data) : [];
  return new Map(entries.map(([key, value]) => [key, toValue(value)]));
}
