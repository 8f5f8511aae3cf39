import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import { storeUrlSchema } from '../../ground/options/store-url.ts';
import { type DoctorFinding, PlugpenError } from '../../index.ts';
import { locateRuntime } from '../../sandbox/runtime/locate.ts';
import { copyStore } from '../../store/copy.ts';
import type { Command } from '../command.ts';
import { fields, table } from '../format.ts';
import type { Session } from '../session.ts';

/** The commands that look after the store and the runtime, and not one plugin. */
export function addUpkeep(program: Command, session: Session): void {
  program
    .command('copy-store')
    .description('copy the SQLite store in the data folder into an unused PostgreSQL store')
    .argument('[url]', 'where to copy it (default: the configured store)')
    .json('`{ rows }`, with a count for each table')
    .examples('plugpen copy-store postgres://app@db.example.com/app')
    .action(async (given: string | undefined) => {
      const { dir, store } = await session.options();
      const subject = 'The store to copy to';
      const url = parseOrThrow(storeUrlSchema, given ?? store, 'ARGUMENT_INVALID', subject);
      const rows = await copyStore(dir, url);
      const counts = table(Object.entries(rows).map(([name, count]) => [name, String(count)]));
      session.report({ rows }, `Copied these rows. Set \`store\` to use them.\n${counts}`);
    });

  program
    .command('audit')
    .description('show who did what, refusals included')
    .option('--limit <count>', 'how many entries', Number, 100)
    .option('--before <id>', 'only entries before this one', Number)
    .json('`AuditEntry[]`')
    .examples('plugpen audit', 'plugpen audit --limit 1000 --json')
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
      const headings = ['ID', 'TIME', 'CALLER', 'OPERATION', 'SUBJECT', 'OUTCOME', 'DETAIL'];
      session.report(entries, table([headings, ...rows]));
    });

  program
    .command('doctor')
    .description('check the runtime and the store, and remove leftovers')
    .note('It exits with 1 if it finds a problem.')
    .json('`DoctorFinding[]`')
    .examples('plugpen doctor')
    .action(async () => {
      const findings = await session.withHost((_host, caller) => caller.doctor()).catch(unopened);
      const rows = findings.flatMap(({ check, ok, detail, hint }) => [
        [ok ? 'ok' : 'FAIL', check, detail],
        ...(hint ? [['', '', hint]] : []),
      ]);
      session.report(findings, table(rows));
      if (findings.some(({ ok }) => !ok)) session.status = 1;
    });

  program
    .command('runtime')
    .description('manage the Node runtime that plugins run on')
    .command('install')
    .description('fetch the runtime now, if one is needed, and show where it is')
    .note('It fetches even if the configuration has `runtime.download: false`.')
    .json('the paths, as `{ node, addon }`')
    .examples('plugpen runtime install')
    .action(async () => {
      const options = await session.options();
      // `download: false` is for hosts that rely on this command having been run.
      const { node, addon } = await locateRuntime(
        { ...options.runtime, download: true },
        {
          policy: options.policy,
          dir: options.dir,
          shared: true,
          signal: session.signal,
          onProgress: session.progress.show,
        },
      );
      const text = fields('The runtime is ready', [
        ['Node', node],
        ['Addon', addon],
      ]);
      session.report({ node, addon }, text);
    });
}

function unopened(error: unknown): DoctorFinding[] {
  if (!(error instanceof PlugpenError) || !error.code.startsWith('STORE_')) throw error;
  return [{ check: 'store', ok: false, detail: error.message, hint: error.hint }];
}
