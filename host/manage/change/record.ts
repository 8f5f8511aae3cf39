import type { Sql } from '../../store/sql/database.ts';
import type { Operation } from '../access/operation.ts';

/** Changes the record of one plugin, which restarts it, and audits that. */
export function changeRecords(
  operation: Operation,
  name: string,
  change: (sql: Sql) => Promise<void>,
  detail = '',
): Promise<void> {
  const { catalog, database, lock } = operation.managed;
  return lock.hold(async () => {
    operation.target(name);
    await catalog.change(catalog.withDependants([name]), () =>
      database.transaction(async (sql) => {
        await change(sql);
        await operation.audit(sql, name, detail);
      }),
    );
  });
}
