import type { Command } from '../command.ts';
import { table } from '../format.ts';
import type { Session } from '../session.ts';

export function addOutdated(program: Command, session: Session): void {
  program
    .command('outdated')
    .description('list the plugins that have a newer version')
    .json('`OutdatedPlugin[]`')
    .examples('plugpen outdated')
    .action(async () => {
      const rows = await session.withHost((_host, caller) =>
        caller.outdated({ signal: session.signal }),
      );
      for (const { name, problem } of rows) if (problem) session.warn(`${name}: ${problem}`);
      const lines = rows.map((row) => [
        row.name,
        row.current,
        row.wanted ?? '?',
        row.latest ?? '?',
      ]);
      const text = table([['NAME', 'CURRENT', 'WANTED', 'LATEST'], ...lines]);
      session.report(rows, rows.length > 0 ? text : 'All up to date');
    });
}
