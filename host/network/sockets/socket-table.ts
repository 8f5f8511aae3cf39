import { PlugpenError } from '../../../sdk/errors.ts';
import { type Limits, valueLimits } from '../../../sdk/limits.ts';
import { BATCH_BYTES, BATCH_FRAMES, type SocketEvent } from '../../../sdk/wire/sockets.ts';
import { overLimit } from '../../ground/errors.ts';
import { Socket } from './socket.ts';

/** The sockets of one isolate, which waits for all of them with one request. */
export class SocketTable {
  readonly #limits: Limits;
  /** The one that was read longest ago comes first, so that a busy one starves no other. */
  readonly #sockets = new Map<number, Socket>();
  #wake: (() => void) | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  add(id: number): Socket {
    if (this.#sockets.size >= (this.#limits.sockets ?? 0) || this.#sockets.has(id))
      throw overLimit(this.#limits, 'sockets', 'sockets at once');
    const socket = new Socket(this.#limits, () => this.#wake?.());
    this.#sockets.set(id, socket);
    return socket;
  }

  get(id: number): Socket | undefined {
    return this.#sockets.get(id);
  }

  pause(id: number, paused: boolean): void {
    const socket = this.#sockets.get(id);
    if (socket) socket.paused = paused;
    this.#wake?.();
  }

  remove(id: number): void {
    this.#sockets.get(id)?.end();
    this.#sockets.delete(id);
    this.#wake?.();
  }

  close(): void {
    for (const socket of this.#sockets.values()) socket.leave();
    this.#sockets.clear();
    this.#wake?.();
  }

  /** Waits for events. It gives none once no socket is left. */
  async listen(): Promise<[id: number, event: SocketEvent][]> {
    if (this.#wake) throw new PlugpenError('QUOTA_EXCEEDED', 'The plugin is already listening.');
    for (;;) {
      const events = this.#take();
      if (events.length > 0 || this.#sockets.size === 0) return events;
      await new Promise<void>((resolve) => (this.#wake = resolve));
      this.#wake = undefined;
    }
  }

  #take(): [number, SocketEvent][] {
    const events: [number, SocketEvent][] = [];
    let room = Math.min(BATCH_BYTES, valueLimits(this.#limits).size);
    let frames = 0;
    for (const [id, socket] of Array.from(this.#sockets)) {
      if (socket.takeSent()) events.push([id, { type: 'sent' }]);
      for (; frames < BATCH_FRAMES; frames++) {
        const event = socket.take(frames === 0 ? Infinity : room);
        if (!event) break;
        events.push([id, event]);
        room -= event.data.length;
        this.#sockets.delete(id);
        this.#sockets.set(id, socket);
      }
    }
    return events;
  }
}
