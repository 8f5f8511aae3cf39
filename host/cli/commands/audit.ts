import type { Command } from 'commander';
import { examples, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addAudit(program: Command, session: Session): void {
  program
    .command('audit')
    .description('show who did what, refusals included')
    .option('--limit <count>', 'how many entries', Number, 100)
    .option('--before <id>', 'only entries before this one', Number)
    .addHelpText('after', examples('plugpen audit', 'plugpen audit --limit 1000 --json'))
    .action(async (query: { limit: number; before?: number }) => {
      const entries = await session.withHost((_host, caller) => caller.audit(query));
      const rows = entries.map(({ id, time, caller, operation, subject, outcome, detail }) => [
        String(id),
        time.toISOString(),
        caller,
        operation,
        subject,
        outcome,
        detail,
      ]);
      session.report(
        entries,
        table([['ID', 'TIME', 'CALLER', 'OPERATION', 'SUBJECT', 'OUTCOME', 'DETAIL'], ...rows]),
      );
    });
}
