import { splitRule } from '../../../sdk/parsing/patterns.ts';
import type { Command } from '../command.ts';
import { readText, repeated } from '../input.ts';
import type { Session } from '../session.ts';

export function addEval(program: Command, session: Session): void {
  program
    .command('eval')
    .description('run a script in a fresh isolate and print its result as JSON')
    .argument('<source>', 'JavaScript, @file for a file, or - for standard input')
    .option(
      '--dependency <name@range>',
      'the version of a package it imports (repeatable)',
      repeated,
    )
    .examples(
      `plugpen eval 'ctx.plugins.run("my-plugin", "stats")'`,
      'plugpen eval @report.js --dependency marked@^18',
    )
    .action(async (given: string, flags: { dependency?: string[] }) => {
      const { signal, progress } = session;
      const source = await readText(given, signal);
      const dependencies = Object.fromEntries((flags.dependency ?? []).map(nameAndRange));
      session.output.json(
        await session.withHost((_host, caller) =>
          caller.eval(source, { dependencies, signal, onProgress: progress.show }),
        ),
      );
    });
}

function nameAndRange(spec: string): [string, string] {
  const { pattern, range } = splitRule(spec);
  return [pattern, range || 'latest'];
}
