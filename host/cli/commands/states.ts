import type { Command } from '../command.ts';
import { stateWithReason } from '../format.ts';
import type { Session } from '../session.ts';

const DESCRIPTIONS = {
  enable: 'let a disabled or quarantined plugin take calls again',
  disable: 'stop a plugin and leave it out of all hooks, keeping its data',
};
const UNTIL_RESTART_NOTE =
  'This applies to the applications that are running now, each until it restarts.\n' +
  'The next plugpen command starts afresh, so it will show and use the saved state.';

export function addStates(program: Command, session: Session): void {
  for (const operation of ['enable', 'disable'] as const) {
    program
      .command(operation)
      .description(DESCRIPTIONS[operation])
      .argument('<plugin>', 'the name of an installed plugin')
      .option('--until-restart', 'only in the applications running now, until each restarts')
      .json('`{ name, state, reason, untilRestart }`')
      .examples(`plugpen ${operation} my-plugin`, `plugpen ${operation} my-plugin --until-restart`)
      .action(async (name: string, flags: { untilRestart?: boolean }) => {
        const info = await session.withHost(async (host, caller) => {
          await caller[operation](name, flags);
          return host.info(name);
        });
        const { state, reason, untilRestart } = info;
        session.report(
          { name, state, reason, untilRestart },
          `${name} is ${stateWithReason(info)}`,
        );
        if (untilRestart) session.output.note(UNTIL_RESTART_NOTE);
      });
  }
}
