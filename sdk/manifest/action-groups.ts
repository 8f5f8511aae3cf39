/** Actions as a tree of groups. A browser loads this too. */
import type { ActionDeclaration, ActionGroupDeclaration } from '../api/declarations.ts';

type Grouped = Pick<ActionDeclaration, 'group'>;

/** A line of an outline: an action, or the heading of the last group in `group`. */
export type OutlineRow<Action> =
  | { action: Action; group: string[] }
  | { action?: undefined; group: string[]; description: string };

/** A key for each group that an action is in, outermost first. */
export function groupKeysOf({ group = [] }: Grouped): string[] {
  return group.map((_, depth) => JSON.stringify(group.slice(0, depth + 1)));
}

/** One for each of its groups, and empty for a group that has none. */
export function groupDescriptionsOf(
  action: Grouped,
  described: ActionGroupDeclaration[],
): string[] {
  const byKey = new Map(described.map((it) => [JSON.stringify(it.group), it.description]));
  return groupKeysOf(action).map((key) => byKey.get(key) ?? '');
}

/** One plugin's actions in reading order. At each level, actions come before groups. */
export function outlineOf<Action extends Grouped & { groupDescriptions?: string[] }>(
  actions: Action[],
  within: string[] = [],
): OutlineRow<Action>[] {
  const depth = within.length;
  const rows: OutlineRow<Action>[] = [];
  const branches = new Map<string, Action[]>();
  for (const action of actions) {
    const branch = action.group?.[depth];
    if (branch === undefined) rows.push({ action, group: within });
    else branches.set(branch, [...(branches.get(branch) ?? []), action]);
  }
  for (const [branch, inner] of branches) {
    const group = [...within, branch];
    const description = inner[0]?.groupDescriptions?.[depth] ?? '';
    rows.push({ group, description }, ...outlineOf(inner, group));
  }
  return rows;
}
