import { forgiveBreaches } from '../../store/health.ts';
import { nextRevision } from '../../store/meta.ts';
import { updatePlugin } from '../../store/plugins.ts';
import type { Operation } from '../access/operation.ts';
import { changeRecords } from '../change/record.ts';
import type { StateOptions } from './options.ts';

/** Enabling also ends a quarantine, and forgets the breaches that led to it. */
export function switchState(
  operation: Operation,
  name: string,
  state: 'enabled' | 'disabled',
  { untilRestart }: StateOptions,
): Promise<void> {
  const change: Parameters<typeof changeRecords>[2] = async (sql) => {
    const fields = untilRestart
      ? { stateUntilRestart: state, untilRestartRevision: await nextRevision(sql) }
      : { state, reason: null, stateUntilRestart: null };
    await updatePlugin(sql, name, fields);
    if (state === 'enabled') await forgiveBreaches(sql, name);
  };
  return changeRecords(operation, name, change, untilRestart ? 'until restart' : '');
}
