import { randomBytes } from 'node:crypto';
import type { Database } from './sql/database.ts';

/** The key that all hosts of the store seal page tickets with. The first to need it makes it. */
export async function ticketKey(database: Database): Promise<Uint8Array> {
  const [row] = await database.all<{ secret: Uint8Array }>('SELECT secret FROM ticket_key');
  if (row) return row.secret;
  await database.transaction((sql) =>
    sql.run('INSERT INTO ticket_key VALUES (1, ?) ON CONFLICT DO NOTHING', randomBytes(32)),
  );
  return ticketKey(database);
}
