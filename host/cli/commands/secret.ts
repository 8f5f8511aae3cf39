import type { Command } from '../command.ts';
import { readText } from '../input.ts';
import type { Session } from '../session.ts';

export function addSecret(program: Command, session: Session): void {
  program
    .command('secret')
    .description(
      "set one of a plugin's secrets from standard input, which keeps it out of the shell's history",
    )
    .argument('<plugin>', 'the name of an installed plugin')
    .argument('<name>', 'a secret that its manifest names')
    .option('--remove', 'remove it instead')
    .json('`{ plugin, name, set }`')
    .examples('plugpen secret my-plugin apiKey < key.txt')
    .action(async (plugin: string, name: string, { remove }: { remove?: boolean }) => {
      if (!remove && process.stdin.isTTY)
        session.output.note('Enter the secret, then press Ctrl-D:');
      const value = remove ? null : (await readText('-', session.signal)).trim();
      await session.withHost((_host, caller) => caller.setSecret(plugin, name, value));
      session.report(
        { plugin, name, set: !remove },
        `${remove ? 'Removed' : 'Set'} ${name} of ${plugin}`,
      );
    });
}
