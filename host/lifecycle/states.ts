import type { Parts } from '../parts.ts';
import { forgiveBreaches } from '../store/health.ts';
import { notInstalled, readRecord, setState } from '../store/plugins.ts';

/** Enabling also ends a quarantine, and forgets the breaches that led to it. */
export async function switchState(
  { store, catalog }: Parts,
  name: string,
  state: 'enabled' | 'disabled',
): Promise<void> {
  const { database } = store;
  await database.exclusive(async () => {
    const record = await readRecord(database, name);
    if (!record) throw notInstalled(name);
    await catalog.change(name, () =>
      database.transaction(async (sql) => {
        await setState(sql, name, state);
        if (state === 'enabled') await forgiveBreaches(sql, name);
      }),
    );
  });
}
