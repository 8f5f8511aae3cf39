import type { Sql } from '../store/database.ts';
import { forgiveBreaches } from '../store/health.ts';
import { updatePlugin } from '../store/plugins.ts';
import type { Operation } from './operation.ts';
import { changeRecords } from './turn.ts';

export type Switch = 'enabled' | 'disabled';

export function switchState(operation: Operation, name: string, state: Switch): Promise<void> {
  return changeRecords(operation, name, (sql) => writeState(sql, name, state));
}

/** Enabling also ends a quarantine, and forgets the breaches that led to it. */
async function writeState(sql: Sql, name: string, state: Switch): Promise<void> {
  await updatePlugin(sql, name, { state, reason: null });
  if (state === 'enabled') await forgiveBreaches(sql, name);
}
