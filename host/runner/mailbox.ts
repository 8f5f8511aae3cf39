import { ToGuest } from '../../sdk/wire/messages.ts';
import type { Delivery } from './isolate.ts';

const MAX_BATCH = 64;
const MAX_BATCH_SIZE = 262_144;
/** A batch is meant to take about this long, since its answers leave together. */
const BATCH_MS = 4;

/** The messages that wait for an isolate. Entering it is costly, so quick ones go in batches. */
export class Mailbox {
  readonly #messages: Delivery[] = [];
  #batch = 1;
  #resuming = 0;

  get size(): number {
    return this.#messages.length;
  }

  /** Whether a timer or a reply is among them, for work that the plugin has under way. */
  get resumesWork(): boolean {
    return this.#resuming > 0;
  }

  add(message: Delivery): void {
    if (resumes(message)) this.#resuming++;
    this.#messages.push(message);
  }

  /** The next messages. A timer goes alone, because microtasks must run before and after it. */
  peek(): Delivery[] {
    const batch: Delivery[] = [];
    let size = 0;
    for (const message of this.#messages) {
      const isTimer = message.kind === ToGuest.timer;
      size += message.size;
      if (batch.length > 0 && (isTimer || batch.length >= this.#batch || size > MAX_BATCH_SIZE))
        break;
      batch.push(message);
      if (isTimer) break;
    }
    return batch;
  }

  /** Removes the messages that a turn took, and fits the next batch to how long they took. */
  drop(count: number, tookMs: number): Delivery[] {
    const fitting = Math.floor((count * BATCH_MS) / Math.max(tookMs, 0.001));
    this.#batch = Math.max(1, Math.min(fitting, 2 * this.#batch, MAX_BATCH));
    const taken = this.#messages.splice(0, count);
    if (this.#resuming > 0) this.#resuming -= taken.filter(resumes).length;
    return taken;
  }
}

function resumes({ kind }: Delivery): boolean {
  return kind === ToGuest.timer || kind === ToGuest.reply;
}
