import { STALLED } from '../../../sdk/wire/messages.ts';
import type { RunnerFailure } from '../../../sdk/wire/protocol.ts';
import type { Instance } from './instance.ts';
import type { RunnerDeath } from './runner-process.ts';

export interface Verdict {
  guilty: Instance[];
  /** Each of these may have done it. They are run apart from each other to find out. */
  suspects: Instance[];
  /** Its direct turn could not be interrupted. On a thread, it may yet keep within its limits. */
  cut?: Instance;
}

/** Who brought a runner down. Only a plugin that alone can have done it is found guilty. */
export function judge(death: RunnerDeath, residents: Instance[], recentGrowthMb: number): Verdict {
  const { reason } = death;
  // A stuck isolate was named when it was found. A signal from outside is nobody's doing.
  if (reason === 'closed' || reason === 'stuck' || reason === 'killed' || reason === 'unstarted') {
    return { guilty: [], suspects: [] };
  }
  const cut = residents.find(
    ({ id, plugin }) => plugin.mayBeDirect && death.message.includes(`${STALLED}${id};`),
  );
  if (cut) return { guilty: [], suspects: [], cut };
  // These broke a limit and had not yet stopped.
  const dying = residents.filter((instance) => instance.breach);
  if (dying.length === 1) return { guilty: dying, suspects: [] };

  const running = residents.filter((instance) => instance.busy);
  const [only, second] = running;
  if (!only || second) return { guilty: [], suspects: running };
  // Idle plugins hold memory too, and a runner can hang or babble for reasons of its own.
  const certain =
    reason === 'crashed' ||
    (reason === 'memory' && recentGrowthMb > only.plugin.program.limits.memoryMb) ||
    residents.length === 1;
  return certain ? { guilty: running, suspects: [] } : { guilty: [], suspects: running };
}

/** What a guilty plugin is said to have done. */
export function offence(death: RunnerDeath): RunnerFailure {
  if (death.reason === 'memory' || /out of memory|invalid (table )?size|OOM/i.test(death.message)) {
    return { code: 'MEMORY_LIMIT', message: 'ran its process out of memory' };
  }
  if (death.reason === 'unresponsive') {
    return { code: 'TIMEOUT', message: 'made its process stop answering' };
  }
  return {
    code: 'PLUGIN_CRASHED',
    message: `crashed its process (${death.message.split('\n')[0]})`,
  };
}
