import type { Command } from '../command.ts';
import { type InputFlags, readInput } from '../input.ts';
import type { Session } from '../session.ts';
import { scopeOf, USER, type UserFlags } from '../user.ts';

type RunFlags = InputFlags & UserFlags;

export function addRun(program: Command, session: Session): void {
  program
    .command('run')
    .description('run an action of one plugin and print its result as JSON')
    .argument('<plugin>', 'the name of an installed plugin')
    .argument('<action>', 'one of the actions that `plugpen actions` lists')
    .input()
    .option(...USER)
    .examples(
      `plugpen run my-plugin greet '{"name":"world"}'`,
      'plugpen run my-plugin import @data.json',
      'cat notes.md | plugpen run plugpen-markdown render - --text',
    )
    .action(async (name: string, action: string, given: string | undefined, flags: RunFlags) => {
      const input = await readInput(given, flags, session.signal);
      session.output.json(
        await session.withHost((host) => scopeOf(host, flags).run(name, action, input)),
      );
    });
}
