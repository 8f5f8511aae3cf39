import type { Command } from 'commander';
import { askConsent } from '../consent.ts';
import { examples } from '../format.ts';
import type { Session } from '../session.ts';

export function addInstall(program: Command, session: Session): void {
  program
    .command('install')
    .description('install a plugin with its dependencies')
    .argument('<spec>', 'name, name@range, ./folder or ./file.tgz')
    .addHelpText(
      'after',
      examples('plugpen install my-plugin@^1', 'plugpen install ./my-plugin --yes'),
    )
    .action(async (spec: string) => {
      const installed = await session.withHost((_host, caller) =>
        caller.install(spec, {
          approve: (plan) => askConsent(plan, session),
          onProgress: session.progress.show,
          signal: session.signal,
        }),
      );
      session.report(installed, `Installed ${installed.name}@${installed.version}`);
    });
}
