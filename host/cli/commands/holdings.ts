import { Option } from 'commander';
import { isAtLeast, SEVERITIES } from '../../../registry/formats/advisory.ts';
import { printable } from '../../../registry/formats/text.ts';
import type { Advisory, AdvisoryReport, Severity } from '../../index.ts';
import { countText } from '../../manage/wording.ts';
import type { Command } from '../command.ts';
import { fields, optional } from '../format.ts';
import type { Session } from '../session.ts';

export function addHoldings(program: Command, session: Session): void {
  program
    .command('advisories')
    .description('list the known vulnerabilities of all that the plugins hold')
    .addOption(
      new Option('--audit-level <severity>', 'exit with 1 from this severity up')
        .choices(SEVERITIES)
        .default('low'),
    )
    .option('--allow-unchecked', 'do not exit with 1 for packages that could not be checked')
    .json('the `AdvisoryReport`')
    .examples('plugpen advisories', 'plugpen advisories --audit-level high')
    .action(async (flags: { auditLevel: Severity; allowUnchecked?: boolean }) => {
      const report = await session.withHost((_host, caller) =>
        caller.advisories({ signal: session.signal }),
      );
      for (const { plugin, packages, reason } of report.unchecked) {
        const what = packages.length > 0 ? `${countText(packages.length, 'package')} of ` : '';
        session.warn(`Not checked: ${what}${plugin}. ${reason}`);
      }
      session.report(report, [...report.advisories.map(advisoryText), summary(report)].join('\n'));
      const isBad = report.advisories.some(({ severity }) => isAtLeast(severity, flags.auditLevel));
      if (isBad || (report.unchecked.length > 0 && !flags.allowUnchecked)) session.status = 1;
    });

  program
    .command('why')
    .description('show which plugins hold a package, and through what')
    .argument('<package>', 'name, name@range, or a pattern such as @acme/*')
    .json('`HeldPackage[]`')
    .examples('plugpen why lodash', `plugpen why 'lodash@<4.17.21'`)
    .action(async (spec: string) => {
      const held = await session.withHost((_host, caller) => caller.why(spec));
      const lines = held.map(({ path }) => path.join(' > '));
      session.report(held, lines.join('\n') || `No plugin holds ${printable(spec)}`);
    });

  program
    .command('sbom')
    .description('print a CycloneDX bill of materials of the plugins, as JSON')
    .examples('plugpen sbom > plugins.cdx.json')
    .action(async () => session.output.json(await session.withHost((_host, it) => it.sbom())));
}

function advisoryText({ severity, title, url, path }: Advisory): string {
  return fields(`${path.at(-1)} (${severity})`, [
    ['Title', title],
    ...optional('More', url || undefined),
    ['Through', path.map((step, depth) => (depth > 0 ? `> ${step}` : step))],
  ]);
}

function summary({ advisories: { length }, unchecked }: AdvisoryReport): string {
  const found = length === 1 ? '1 advisory' : `${length || 'No'} advisories`;
  return unchecked.length > 0 ? `${found} for the packages that could be checked` : found;
}
