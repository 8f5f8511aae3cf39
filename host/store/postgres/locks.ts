/** The advisory locks by which hosts that share a database keep out of each other's way. */
import { createHash } from 'node:crypto';
import type { BUSY } from '../sql/backoff.ts';
import type { Reader } from '../sql/database.ts';
import { storeError } from './errors.ts';
import type { Share } from './share.ts';

/** The statement after which no other transaction runs. */
export function lockEverything(schema: string): string {
  return `SELECT pg_advisory_xact_lock(${keyOf(schema, 'writes')})`;
}

/** The statements after which only transactions on other spaces run. */
export function lockSpaces(schema: string, spaces: string[]): string {
  // In one order on all hosts, so that no two wait for each other.
  const own = [...new Set(spaces.map((space) => keyOf(schema, `space ${space}`)))].sort();
  return [
    `SELECT pg_advisory_xact_lock_shared(${keyOf(schema, 'writes')})`,
    ...own.map((key) => `SELECT pg_advisory_xact_lock(${key})`),
  ].join('; ');
}

/** The exclusive lock, which ends with the connection which holds it. */
export class SessionLock {
  readonly #share: Share;
  readonly #key: string;
  /** The server process that holds the lock for this host. */
  #pid: number | undefined;

  constructor(share: Share) {
    this.#share = share;
    // Hosts of every release must ask for it by the same name.
    this.#key = keyOf(share.schema, 'turn');
  }

  attempt<T>(work: () => Promise<T>): Promise<T | typeof BUSY> {
    return this.#share.tryLock(this.#key, async (pid) => {
      this.#pid = pid;
      try {
        return await work();
      } finally {
        this.#pid = undefined;
      }
    });
  }

  /** If the connection that held the lock was lost, another host may have taken it since. */
  async requireIntact(sql: Reader): Promise<void> {
    const pid = this.#pid;
    if (pid === undefined) return;
    const held = `SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND pid = ? AND pid <> pg_backend_pid()`;
    if ((await sql.all(held, pid)).length > 0 || this.#pid !== pid) return;
    throw storeError(new Error('the connection was lost during the operation'));
  }
}

/** Advisory locks are per database, so each schema has its own numbers. */
function keyOf(schema: string, name: string): string {
  const digest = createHash('sha256').update(`plugpen ${schema} ${name}`).digest();
  return String(digest.readBigUInt64BE() >> 1n);
}
