import type { Reader, Sql } from './sql/database.ts';

/** One change, refusal or failure, as `audit` lists it. */
export interface AuditEntry {
  /** Rises with each entry. */
  id: number;
  time: Date;
  caller: string;
  operation: string;
  /** The plugin, or the spec that was asked for. */
  subject: string;
  /** `refused` is by policy or for lack of consent. */
  outcome: 'done' | 'refused' | 'failed';
  detail: string;
}

/** What was done is kept for good. The rest is not, since anyone can cause any number of refusals. */
const MAX_UNDONE = 10_000;

export async function addAuditEntry(
  sql: Sql,
  entry: Omit<AuditEntry, 'id' | 'time'>,
): Promise<void> {
  const [row] = await sql.all<{ id: number }>('SELECT COALESCE(MAX(id), 0) + 1 AS id FROM audit');
  const id = row?.id ?? 1;
  const { caller, operation, subject, outcome, detail } = entry;
  const values = [id, Date.now(), caller, operation, subject, outcome, detail];
  await sql.run('INSERT INTO audit VALUES (?, ?, ?, ?, ?, ?, ?)', ...values);
  await sql.run(`DELETE FROM audit WHERE id = ? AND outcome <> 'done'`, id - MAX_UNDONE);
}

/** The last `limit` entries before the id `before`, oldest first. */
export async function readAudit(sql: Reader, limit: number, before: number): Promise<AuditEntry[]> {
  const select = `SELECT id, at, caller, operation, subject, outcome, detail FROM audit
    WHERE id < ? ORDER BY id DESC LIMIT ?`;
  const rows = await sql.all<Omit<AuditEntry, 'time'> & { at: number }>(select, before, limit);
  return rows.reverse().map(({ id, at, ...row }) => ({ id, time: new Date(at), ...row }));
}
