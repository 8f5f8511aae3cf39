import type { Command } from '../command.ts';
import { readInput } from '../input.ts';
import type { Session } from '../session.ts';
import { type ChangeFlags, changeOptions, DRY_RUN, outcomeText } from './install.ts';

const HINT = 'Give a file that `plugpen export` wrote.';

export function addSync(program: Command, session: Session): void {
  program
    .command('export')
    .description('print the installed plugins with their locks, as JSON')
    .examples('plugpen export > plugins.json')
    .action(async () =>
      session.output.json(await session.withHost((_host, caller) => caller.export())),
    );

  program
    .command('sync')
    .description('make the installed plugins match an export')
    .argument('<file>', 'what `plugpen export` printed, or - for standard input')
    .option(...DRY_RUN)
    .json('`Plan[]`, with one for each plugin that changes')
    .examples('plugpen sync plugins.json --yes')
    .action(async (file: string, flags: ChangeFlags) => {
      const set = await readInput(file === '-' ? file : `@${file}`, {}, session.signal, HINT);
      const plans = await session.withHost((_host, caller) =>
        caller.sync(set, changeOptions(session, flags)),
      );
      session.report(plans, outcomeText(plans, flags));
    });
}
