import type { Command } from 'commander';
import type { UninstallReport } from '../../index.ts';
import { countText, examples, fields, sizeText, usageText } from '../format.ts';
import type { Session } from '../session.ts';

export function addUninstall(program: Command, session: Session): void {
  program
    .command('uninstall')
    .description('remove a plugin with its data, grants and downloads')
    .argument('<plugin>', 'the name of an installed plugin')
    .addHelpText('after', examples('plugpen uninstall my-plugin'))
    .action(async (name: string) => {
      const report = await session.withHost((_host, caller) => caller.uninstall(name));
      for (const warning of report.warnings) session.warn(warning);
      session.report(report, reportText(report));
    });
}

function reportText(report: UninstallReport): string {
  const { count, bytes } = report.downloads;
  return fields(`Uninstalled ${report.name}@${report.version}`, [
    ['Bundle', sizeText(report.bundleBytes)],
    ['Storage', usageText(report.storage)],
    ['Grants', report.grants],
    ['Downloads', `${countText(count, 'package')}, ${sizeText(bytes)}`],
  ]);
}
