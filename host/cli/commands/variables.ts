import type { Page } from '../../../sdk/api/context.ts';
import type { Assembly } from '../../assemble.ts';
import type { Host } from '../../host.ts';
import type { Storage } from '../../index.ts';
import { audited } from '../audited.ts';
import type { Command } from '../command.ts';
import { table, valueText } from '../format.ts';
import { type InputFlags, readInput } from '../input.ts';
import type { Session } from '../session.ts';

const KEY = ['<key>', 'the name of a variable'] as const;

export function addVariables(program: Command, session: Session): void {
  const variables = program
    .command('variables')
    .description('list, get, set or delete the variables that plugins share')
    .examples('plugpen variables', 'plugpen variables set volume 7');

  variables
    .command('list', { isDefault: true })
    .description('list the shared variables in the order of their keys')
    .option('--prefix <text>', 'only the keys that start with this')
    .note('`plugpen variables` alone does the same.')
    .json('a list of `{ key, value }`')
    .examples('plugpen variables list --prefix room. --json')
    .action(async ({ prefix }: { prefix?: string }) => {
      const entries = await session.look(using('', (all) => allEntries(all, prefix, session)));
      const rows = entries.map(({ key, value }) => [key, valueText(value)]);
      session.report(
        entries,
        rows.length > 0 ? table([['KEY', 'VALUE'], ...rows]) : 'No variables',
      );
    });

  variables
    .command('get')
    .description('print a shared variable as JSON, which is null if it is not set')
    .argument(...KEY)
    .examples('plugpen variables get volume')
    .action(async (key: string) =>
      session.output.json(await session.withHost(using(key, (all) => all.get(key)))),
    );

  variables
    .command('set')
    .description('set a shared variable')
    .argument(...KEY)
    .input('<input>')
    .json('`{ key, set: true }`')
    .examples('plugpen variables set volume 7', 'plugpen variables set room kitchen --text')
    .action(async (key: string, given: string, flags: InputFlags) => {
      const value = await readInput(given, flags, session.signal);
      await session.withHost(using(key, (all) => all.set(key, value), 'set'));
      session.report({ key, set: true }, `Set ${key}`);
    });

  variables
    .command('delete')
    .description('delete a shared variable')
    .argument(...KEY)
    .json('`{ key, set: false }`')
    .examples('plugpen variables delete volume')
    .action(async (key: string) => {
      await session.withHost(using(key, (all) => all.delete(key), 'deleted'));
      session.report({ key, set: false }, `Deleted ${key}`);
    });
}

function using<T>(
  subject: string,
  work: (variables: Storage) => Promise<T>,
  detail?: string,
): (host: Host, caller: unknown, assembly: Assembly) => Promise<T> {
  return (host, _caller, assembly) =>
    audited(assembly, { name: 'variables', subject, detail }, () => work(host.variables));
}

async function allEntries(
  variables: Storage,
  prefix: string | undefined,
  { output }: Session,
): Promise<Page<unknown>['entries']> {
  const entries: Page<unknown>['entries'] = [];
  let cursor: string | undefined;
  do {
    const page = await variables.list({ prefix, cursor, limit: 1000 });
    entries.push(...page.entries);
    for (const key of page.unreadable ?? [])
      output.note(`warning: ${JSON.stringify(key)} cannot be read. Set it again, or delete it.`);
    cursor = page.cursor;
  } while (cursor !== undefined);
  return entries;
}
