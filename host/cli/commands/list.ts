import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { PluginSummary } from '../../index.ts';
import { examples, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addList(program: Command, session: Session): void {
  program
    .command('list')
    .alias('ls')
    .description('list the installed plugins')
    .addHelpText('after', examples('plugpen list', 'plugpen list --json'))
    .action(async () => {
      // Opening a host makes its folder, which a mere look should not leave behind.
      const { dir } = await session.options();
      const plugins = existsSync(dir) ? await session.withHost((host) => host.list()) : [];
      session.report(plugins, plugins.length > 0 ? listText(plugins) : `No plugins in ${dir}`);
    });
}

function listText(plugins: PluginSummary[]): string {
  return table([
    ['NAME', 'VERSION', 'STATE', 'DESCRIPTION'],
    ...plugins.map(({ name, version, state, reason, description = '' }) => [
      name,
      version,
      reason ? `${state}: ${reason}` : state,
      description,
    ]),
  ]);
}
