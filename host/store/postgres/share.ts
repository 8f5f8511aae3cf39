import type { PoolClient } from 'pg';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { BUSY } from '../sql/backoff.ts';
import { storeError } from './errors.ts';
import { joinServer, type Server } from './server.ts';
import { command } from './statements.ts';

/** A host that stalls in a transaction holds locks that every other host needs. */
const IDLE_TRANSACTION_MS = 10_000;

/** The schema that each connection was last set to. */
const schemas = new WeakMap<PoolClient, string>();

/** `?schema=name` chooses the schema that holds the tables. The rest of the URL is `pg`'s. */
export async function openShare(address: string): Promise<Share> {
  const url = new URL(address);
  const schema = url.searchParams.get('schema') ?? 'plugpen';
  url.searchParams.delete('schema');
  if (!/^[a-z_][a-z\d_]{0,62}$/.test(schema)) {
    throw new PlugpenError(
      'OPTIONS_INVALID',
      "The store's schema must be a name of a-z, digits and _.",
    );
  }

  return new Share(await joinServer(url.href), schema);
}

/** One store's use of the connections that the process has to its server. */
export class Share {
  /** Safe in a statement between double quotes, which it needs because it may be a keyword. */
  readonly schema: string;
  readonly #server: Server;
  readonly #uses = new Set<Promise<unknown>>();
  #unlisten: (() => void) | undefined;
  #closed: Promise<void> | undefined;

  constructor(server: Server, schema: string) {
    this.#server = server;
    this.schema = schema;
  }

  /** Lends a connection that is set to this store's schema. */
  withClient<T>(work: (client: PoolClient) => Promise<T>): Promise<T> {
    return this.#use(() =>
      this.#server.connections.lend(this, async (client) => {
        if (schemas.get(client) !== this.schema) {
          // Not as start-up options, which poolers refuse.
          const settings = `SET search_path = "${this.schema}"; SET idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_MS}`;
          await command(client, settings);
          schemas.set(client, this.schema);
        }
        return work(client);
      }),
    );
  }

  tryLock<T>(key: string, work: (pid: number) => Promise<T>): Promise<T | typeof BUSY> {
    return this.#use(() => this.#server.locks.attempt(key, work));
  }

  listen(onChange: () => void): void {
    this.#unlisten ??= this.#server.listener.add(this.schema, onChange);
  }

  /** Waits for what this store has borrowed. The last to close ends the connections. */
  close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  async #close(): Promise<void> {
    this.#unlisten?.();
    await Promise.allSettled(this.#uses);
    await this.#server.leave();
  }

  async #use<T>(start: () => Promise<T>): Promise<T> {
    if (this.#closed) throw storeError(new Error('the store is closed'));
    const use = start();
    this.#uses.add(use);
    try {
      return await use;
    } finally {
      this.#uses.delete(use);
    }
  }
}
