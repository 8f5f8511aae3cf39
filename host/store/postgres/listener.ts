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

  /** Says goodbye. It is for the owner of the connections to wait until the socket has closed. */
  close(): void {
    clearTimeout(this.#retry);
    this.#client?.end().catch(() => {});
    this.#client = undefined;
  }

  async #connect(): Promise<void> {
    let client: Client;
    try {
      client = this.#client = this.#connections.client();
    } catch {
      // A certificate cannot be read, perhaps because it is being replaced.
      return this.#connectLater();
    }
    const lost = (): void => {
      if (this.#client !== client) return;
      this.#client = undefined;
      client.end().catch(() => {});
      this.#connectLater();
    };
    client.on('error', lost).on('end', lost).on('notification', this.#onChange);
    try {
      await client.connect();
      await client.query(`LISTEN "${this.#connections.schema}"`);
      if (this.#client === client) unref(client);
      // Whatever happened while nobody was listening.
      this.#onChange();
    } catch {
      lost();
    }
  }

  #connectLater(): void {
    this.#retry = setTimeout(() => this.#connect(), RECONNECT_MS).unref();
  }
}

/** Lets the application exit despite the connection. `pg` has this method, and its types do not. */
function unref(client: Client): void {
  (client as Client & { unref(): void }).unref();
}
