import type { UninstallReport } from '../../index.ts';
import { removalFacts, usageText } from '../../manage/wording.ts';
import type { Command } from '../command.ts';
import { fields } from '../format.ts';
import type { Session } from '../session.ts';

export function addUninstall(program: Command, session: Session): void {
  program
    .command('uninstall')
    .description('remove a plugin with its data, grants and downloads')
    .argument('<plugin>', 'the name of an installed plugin')
    .option('--keep-data', 'keep its data for a later install, until it is purged')
    .option('--cascade', 'also uninstall the plugins that require it')
    .note('It does not ask first.')
    .json('the `UninstallReport`')
    .examples('plugpen uninstall my-plugin')
    .action(async (name: string, flags: { keepData?: boolean; cascade?: boolean }) => {
      const report = await session.withHost((_host, caller) => caller.uninstall(name, flags));
      const all = [...report.others, report];
      for (const warning of all.flatMap(({ warnings }) => warnings)) session.warn(warning);
      session.report(report, all.map(reportText).join('\n'));
    });

  program
    .command('purge')
    .description('delete the data that an uninstall kept')
    .argument('<plugin>', 'the name that the plugin had')
    .json('how much went, as `{ keys, bytes }`')
    .examples('plugpen purge my-plugin')
    .action(async (name: string) => {
      const usage = await session.withHost((_host, caller) => caller.purge(name));
      session.report(usage, `Deleted ${usageText(usage)}`);
    });
}

function reportText(report: UninstallReport): string {
  return fields(
    `Uninstalled ${report.name}@${report.version}`,
    Object.entries(removalFacts(report)),
  );
}
