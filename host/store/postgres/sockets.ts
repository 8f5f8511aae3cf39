import { Socket } from 'node:net';
import { waitAtMost } from '../../ground/deadline.ts';

const GOODBYE_MS = 1000;

/** The sockets under a store's connections. `pg`'s pool ends without waiting for them to close. */
export class Sockets {
  /** Each with the promise that it has closed. */
  readonly #open = new Map<Socket, Promise<void>>();

  create(): Socket {
    const socket = new Socket();
    const closed = new Promise<void>((resolve) => {
      socket.once('close', () => {
        this.#open.delete(socket);
        resolve();
      });
    });
    this.#open.set(socket, closed);
    return socket;
  }

  /** Gives the server a moment to close its side, and then cuts off what is left. */
  async close(): Promise<void> {
    await waitAtMost(GOODBYE_MS, Promise.all(this.#open.values()));
    for (const socket of this.#open.keys()) socket.destroy();
  }
}
