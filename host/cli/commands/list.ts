import type { PluginSummary } from '../../index.ts';
import type { Command } from '../command.ts';
import { stateWithReason, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addList(program: Command, session: Session): void {
  program
    .command('list')
    .alias('ls')
    .description('list the installed plugins, in install order')
    .json('`PluginSummary[]`')
    .examples('plugpen list', 'plugpen list --json')
    .action(async () => {
      const { dir, store } = await session.options();
      const none = `No plugins in ${store ? 'the database' : dir}`;
      const plugins = await session.look((host) => host.list());
      session.report(plugins, plugins.length > 0 ? listText(plugins) : none);
    });
}

function listText(plugins: PluginSummary[]): string {
  return table([
    ['NAME', 'VERSION', 'STATE', 'DESCRIPTION'],
    ...plugins.map((plugin) => [
      plugin.name,
      plugin.version,
      stateWithReason(plugin),
      plugin.description ?? '',
    ]),
  ]);
}
