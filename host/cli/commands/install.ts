import { existsSync } from 'node:fs';
import path from 'node:path';
import type { InstallOptions, Plan } from '../../index.ts';
import type { Command } from '../command.ts';
import { askConsent, planText } from '../consent.ts';
import type { Session } from '../session.ts';

export interface ChangeFlags {
  dryRun?: boolean;
  requirements?: boolean;
}

export const DRY_RUN = ['--dry-run', 'show the plan and change nothing'] as const;
const NO_REQUIREMENTS = ['--no-requirements', 'leave out the plugins that it requires'] as const;

export function addInstall(program: Command, session: Session): void {
  program
    .command('install')
    .description('install a plugin with its dependencies')
    .argument('<spec>', 'name, name@range, ./folder or ./file.tgz')
    .option(...DRY_RUN)
    .option(...NO_REQUIREMENTS)
    .json('the `Plan`')
    .examples('plugpen install my-plugin@^1', 'plugpen install ./my-plugin --yes')
    .action(async (spec: string, flags: ChangeFlags) => {
      if (/^\w[\w.-]*$/.test(spec) && existsSync(path.join(spec, 'package.json')))
        session.warn(`"${spec}" names a package in the registry. For the folder, write ./${spec}`);
      const plan = await session.withHost((_host, caller) =>
        caller.install(spec, changeOptions(session, flags)),
      );
      session.report(plan, outcomeText([plan], flags));
    });

  program
    .command('update')
    .description('update one plugin, or all that came from a registry')
    .argument('[spec]', 'an installed name; or name@range, ./folder or ./file.tgz to move it there')
    .option(...DRY_RUN)
    .option(...NO_REQUIREMENTS)
    .json('the `Plan`, or without a spec `Plan[]`')
    .examples('plugpen update', 'plugpen update my-plugin@2 --dry-run')
    .action(async (spec: string | undefined, flags: ChangeFlags) => {
      const plans = await session.withHost(async (_host, caller) => {
        const behind = spec === undefined ? await caller.outdated({ signal: session.signal }) : [];
        for (const { name, problem } of behind) if (problem) session.warn(`${name}: ${problem}`);
        const updatable = behind.filter(({ wanted }) => wanted).map(({ name }) => name);
        const done: Plan[] = [];
        for (const one of spec === undefined ? updatable : [spec])
          done.push(await caller.update(one, changeOptions(session, flags)));
        return done;
      });
      session.report(spec === undefined ? plans : plans[0], outcomeText(plans, flags));
    });

  program
    .command('rollback')
    .description('go back to the code from before the last update, leaving the data as it is')
    .argument('<plugin>', 'the name of an installed plugin')
    .option(...DRY_RUN)
    .json('the `Plan`')
    .examples('plugpen rollback my-plugin')
    .action(async (name: string, flags: ChangeFlags) => {
      const plan = await session.withHost((_host, caller) =>
        caller.rollback(name, changeOptions(session, flags)),
      );
      session.report(plan, outcomeText([plan], flags));
    });
}

export function changeOptions(session: Session, flags: ChangeFlags): InstallOptions {
  const { progress, signal } = session;
  return {
    ...flags,
    signal,
    onProgress: progress.show,
    approve: (plan) => askConsent(plan, session),
  };
}

export function outcomeText(plans: Plan[], { dryRun }: ChangeFlags): string {
  if (plans.length === 0) return 'Nothing to change';
  if (dryRun) return [...plans.map(planText), 'Nothing was changed (--dry-run)'].join('\n');
  return plans
    .flatMap((plan) => [...plan.requirements, plan])
    .map(outcomeLine)
    .join('\n');
}

function outcomeLine({ change, name, version, previousVersion, adjustments }: Plan): string {
  return {
    install: `Installed ${name}@${version}`,
    update:
      version === previousVersion
        ? `Replaced the code of ${name}@${version}`
        : `Changed ${name} from ${previousVersion} to ${version}`,
    uninstall: `Uninstalled ${name}@${version}, and kept its data`,
    none: adjustments
      ? `Changed the ${adjustments.map(({ of }) => of).join(' and ')} of ${name}`
      : `${name}@${version} is up to date`,
  }[change];
}
