import type { Client } from 'pg';
import type { Connections } from './connections.ts';

const RECONNECT_MS = 250;

/** Hears of each new revision, on a connection that it makes again whenever that is lost. */
export class Listener {
  readonly #connections: Connections;
  readonly #onChange: () => void;
  #client: Client | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(connections: Connections, onChange: () => void) {
    this.#connections = connections;
    this.#onChange = onChange;
    void this.#connect();
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    clearTimeout(this.#retry);
    holdOpen(client, true);
    await client?.end().catch(() => {});
  }

  async #connect(): Promise<void> {
    const client = (this.#client = this.#connections.client());
    const lost = (): void => {
      if (this.#client !== client) return;
      this.#client = undefined;
      client.end().catch(() => {});
      this.#retry = setTimeout(() => this.#connect(), RECONNECT_MS).unref();
    };
    client.on('error', lost).on('end', lost).on('notification', this.#onChange);
    try {
      await client.connect();
      await client.query(`LISTEN ${this.#connections.schema}`);
      if (this.#client === client) holdOpen(client, false);
      // Whatever happened while nobody was listening.
      this.#onChange();
    } catch {
      lost();
    }
  }
}

/** Whether the connection keeps the application alive. `pg` has these methods, and its types do not. */
function holdOpen(client: Client | undefined, hold: boolean): void {
  (client as Record<'ref' | 'unref', () => void> | undefined)?.[hold ? 'ref' : 'unref']();
}
