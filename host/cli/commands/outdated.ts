import type { Command } from 'commander';
import { examples, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addOutdated(program: Command, session: Session): void {
  program
    .command('outdated')
    .description('list the plugins that have a newer version')
    .addHelpText('after', examples('plugpen outdated'))
    .action(async () => {
      const rows = await session.withHost((_host, caller) =>
        caller.outdated({ signal: session.signal }),
      );
      for (const { name, problem } of rows) if (problem) session.warn(`${name}: ${problem}`);
      const lines = rows.map(({ name, current, wanted = '?', latest = '?' }) => [
        name,
        current,
        wanted,
        latest,
      ]);
      session.report(
        rows,
        rows.length > 0
          ? table([['NAME', 'CURRENT', 'WANTED', 'LATEST'], ...lines])
          : 'All up to date',
      );
    });
}
