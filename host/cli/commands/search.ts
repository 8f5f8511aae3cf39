import type { Command } from '../command.ts';
import { table } from '../format.ts';
import type { Session } from '../session.ts';

export function addSearch(program: Command, session: Session): void {
  program
    .command('search')
    .description('find plugins in the approved registries')
    .argument('[words...]', 'what to look for; without any, all plugins')
    .json('the `SearchResult`')
    .examples('plugpen search markdown')
    .action(async (words: string[]) => {
      const found = await session.withHost((_host, caller) =>
        caller.search(words.join(' '), { signal: session.signal }),
      );
      for (const { reason } of found.unsearched) session.warn(reason);
      const rows = found.plugins.map((it) => [it.name, it.version, it.description]);
      const text = table([['NAME', 'VERSION', 'DESCRIPTION'], ...rows]);
      session.report(found, rows.length > 0 ? text : 'No plugins found');
    });
}
