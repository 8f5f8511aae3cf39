import type { Command } from 'commander';
import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import { storeUrlSchema } from '../../ground/options/options.ts';
import { copyStore } from '../../store/copy.ts';
import { examples, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addCopyStore(program: Command, session: Session): void {
  program
    .command('copy-store')
    .description('copy the SQLite store in the data folder into an unused PostgreSQL store')
    .argument('[url]', 'where to copy it (default: the configured store)')
    .addHelpText('after', examples('plugpen copy-store postgres://app@db.example.com/app'))
    .action(async (given: string | undefined) => {
      const { dir, store } = await session.options();
      const url = parseOrThrow(
        storeUrlSchema,
        given ?? store,
        'ARGUMENT_INVALID',
        'The store to copy to',
      );
      const rows = await copyStore(dir, url);
      const counts = table(Object.entries(rows).map(([name, count]) => [name, String(count)]));
      session.report({ rows }, `Copied these rows. Set \`store\` to use them.\n${counts}`);
    });
}
