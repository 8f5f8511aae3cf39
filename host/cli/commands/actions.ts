import { outlineOf } from '../../../sdk/manifest/action-groups.ts';
import type { ActionInfo, Host, MenuEntry } from '../../index.ts';
import type { Command } from '../command.ts';
import { stateWithReason, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addActions(program: Command, session: Session): void {
  program
    .command('actions')
    .description('list the actions of the enabled plugins, by group')
    .argument('[plugin]', 'only those of this plugin')
    .json('`ActionInfo[]`')
    .examples('plugpen actions', 'plugpen actions my-plugin --json')
    .action(async (name: string | undefined) => {
      const actions = await (name === undefined
        ? session.look((host) => host.actions())
        : session.withHost((host) => actionsOf(session, host, name)));
      session.report(actions, actions.length > 0 ? table(treeRows(actions)) : 'No actions');
    });

  program
    .command('menu')
    .description('list the menu entries of the enabled plugins')
    .json('`MenuEntry[]`')
    .examples('plugpen menu', 'plugpen menu --json')
    .action(async () => {
      const entries = await session.look((host) => host.menu());
      session.report(entries, entries.length > 0 ? menuText(entries) : 'No menu entries');
    });
}

async function actionsOf(session: Session, host: Host, name: string): Promise<ActionInfo[]> {
  const info = await host.info(name);
  if (info.state !== 'enabled') session.warn(`${name} is ${stateWithReason(info)}`);
  return (await host.actions()).filter(({ plugin }) => plugin === name);
}

function treeRows(actions: ActionInfo[]): string[][] {
  return [...new Set(actions.map(({ plugin }) => plugin))].flatMap((name) => [
    [name],
    ...outlineOf(actions.filter(({ plugin }) => plugin === name)).map((row) => {
      const indent = '  '.repeat(row.group.length);
      if (!row.action) return [`${indent}${row.group.at(-1)}/`, row.description];
      const { action, title, description } = row.action;
      return [`  ${indent}${action}`, title ?? description ?? ''];
    }),
  ]);
}

function menuText(entries: MenuEntry[]): string {
  return table([
    ['ENTRY', 'KEY', 'PLUGIN', 'ACTION'],
    ...entries.map(({ menu = [], label, accelerator = '', plugin, action }) => [
      [...menu, label].join(' > '),
      accelerator,
      plugin,
      action,
    ]),
  ]);
}
