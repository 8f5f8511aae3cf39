import type { Command } from '../command.ts';
import { type InputFlags, readInput } from '../input.ts';
import type { Session } from '../session.ts';

interface EmitFlags extends InputFlags {
  immediate?: boolean;
}

export function addEmit(program: Command, session: Session): void {
  program
    .command('emit')
    .description('emit an event and wait for its handlers, which run here, not in an application')
    .argument('<event>', 'a dotted name, such as Remote.Volume.Up')
    .input()
    .option('--immediate', 'print the payload as the handlers left it, as JSON')
    .json('`{ event }`, unless the event is immediate')
    .examples(
      `plugpen emit Feed.Updated '{"id":7}'`,
      'plugpen emit Mail.Sending @mail.json --immediate',
    )
    .action(async (name: string, given: string | undefined, flags: EmitFlags) => {
      const payload = await readInput(given, flags, session.signal);
      const changed = await session.withHost((host) =>
        flags.immediate ? host.emit(name, payload, { immediate: true }) : host.emit(name, payload),
      );
      // A host that closes skips the remaining handlers without an error.
      session.signal.throwIfAborted();
      if (flags.immediate) session.output.json(changed);
      else session.report({ event: name }, `Emitted ${name}`);
    });
}
