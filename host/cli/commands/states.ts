import type { Command } from 'commander';
import { examples } from '../format.ts';
import type { Session } from '../session.ts';

const DESCRIPTIONS = {
  enable: 'let a disabled or quarantined plugin take calls again',
  disable: 'stop a plugin and leave it out of all hooks, keeping its data',
};

export function addStates(program: Command, session: Session): void {
  for (const operation of ['enable', 'disable'] as const) {
    program
      .command(operation)
      .description(DESCRIPTIONS[operation])
      .argument('<plugin>', 'the name of an installed plugin')
      .addHelpText('after', examples(`plugpen ${operation} my-plugin`))
      .action(async (name: string) => {
        const { state, reason } = await session.withHost(async (host, caller) => {
          await caller[operation](name);
          return host.info(name);
        });
        session.report(
          { name, state, reason },
          `${name} is ${state}${reason ? `: ${reason}` : ''}`,
        );
      });
  }
}
