import pLimit from 'p-limit';
import type { Client } from 'pg';
import type { Connections } from './connections.ts';

const BEAT_MS = 500;

/**
 * Hears what the stores of one database announce, on a connection that it makes again whenever that
 * is lost. While it cannot be sure of hearing, it tells every watcher at each beat.
 */
export class Listener {
  readonly #connections: Connections;
  /** By channel. None has an empty set. */
  readonly #watchers = new Map<string, Set<() => void>>();
  #line: { client: Client; inOrder: ReturnType<typeof pLimit> } | undefined;
  #beats: NodeJS.Timeout | undefined;
  #answered = false;

  constructor(connections: Connections) {
    this.#connections = connections;
  }

  /** `onChange` is also called once it listens, for what it missed. Gives a function to stop with. */
  add(channel: string, onChange: () => void): () => void {
    const watchers = this.#watchers.get(channel) ?? new Set();
    this.#watchers.set(channel, watchers.add(onChange));
    this.#beats ??= setInterval(() => this.#beat(), BEAT_MS).unref();
    if (this.#line) this.#send(`LISTEN "${channel}"`, () => watchers.has(onChange) && onChange());
    else this.#connect();
    return () => {
      watchers.delete(onChange);
      if (watchers.size > 0) return;
      this.#watchers.delete(channel);
      this.#send(`UNLISTEN "${channel}"`);
    };
  }

  /** Says goodbye. It is for the owner of the connections to wait until the socket has closed. */
  close(): void {
    clearInterval(this.#beats);
    this.#hangUp(this.#line?.client);
  }

  #beat(): void {
    if (this.#answered) {
      this.#answered = false;
      return this.#send('SELECT 1', () => (this.#answered = true));
    }
    this.#tellAll();
    if (!this.#line) this.#connect();
  }

  #connect(): void {
    let client: Client;
    try {
      client = this.#connections.client();
    } catch {
      // A certificate cannot be read, perhaps because it is being replaced.
      return;
    }
    const lost = (): void => this.#hangUp(client);
    client.on('error', lost).on('end', lost);
    client.on('notification', ({ channel }) => this.#tell(channel));
    this.#line = { client, inOrder: pLimit(1) };
    this.#line.inOrder(() => client.connect().then(() => unref(client), lost)).catch(lost);
    const channels = [...this.#watchers.keys()];
    this.#send(channels.map((channel) => `LISTEN "${channel}"`).join('; '), () => {
      this.#answered = true;
      for (const channel of channels) this.#tell(channel);
    });
  }

  #send(statements: string, onAnswer?: () => void): void {
    const line = this.#line;
    line
      ?.inOrder(async () => {
        if (this.#line === line) await line.client.query(statements);
        if (this.#line === line) onAnswer?.();
      })
      .catch(() => this.#hangUp(line.client));
  }

  #hangUp(client: Client | undefined): void {
    if (!client || this.#line?.client !== client) return;
    this.#line = undefined;
    this.#answered = false;
    client.end().catch(() => {});
  }

  #tell(channel: string): void {
    for (const onChange of this.#watchers.get(channel) ?? []) onChange();
  }

  #tellAll(): void {
    for (const channel of this.#watchers.keys()) this.#tell(channel);
  }
}

/** Lets the application exit despite the connection. `pg` has this method, and its types do not. */
function unref(client: Client): void {
  (client as Client & { unref(): void }).unref();
}
