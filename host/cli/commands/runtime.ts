import type { Command } from 'commander';
import { locateRuntime } from '../../sandbox/runtime/locate.ts';
import { examples, fields } from '../format.ts';
import type { Session } from '../session.ts';

export function addRuntime(program: Command, session: Session): void {
  program
    .command('runtime')
    .description('manage the Node runtime that plugins run on')
    .command('install')
    .description('fetch the runtime now, if one is needed, and show where it is')
    .addHelpText('after', examples('plugpen runtime install'))
    .action(async () => {
      const options = await session.options();
      // `download: false` is for hosts that rely on this command having been run.
      const runtime = await locateRuntime(
        { ...options.runtime, download: true },
        { policy: options.policy, signal: session.signal, onProgress: session.progress.show },
      );
      session.report(
        runtime,
        fields('The runtime is ready', [
          ['Node', runtime.node],
          ['Addon', runtime.addon],
        ]),
      );
    });
}
