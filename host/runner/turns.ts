import type { GuestIsolate, Delivery } from './isolate.ts';
import { Mailbox } from './mailbox.ts';
import type { Runnable, RunQueue } from './run-queue.ts';

export interface TurnListener {
  /** Runs the turn on this thread if it may, and says whether it did. */
  runDirectly(batch: Delivery[], now: number): boolean;
  /** Before the isolate's own thread is given these messages. It may take only the first few. */
  starting(batch: Delivery[]): void;
  ended(taken: Delivery[]): void;
  /** The isolate is gone, or the turn's answers are. */
  failed(): void;
}

/** Runs an isolate in turns, one at a time: some messages, and all the microtasks that follow. */
export class Turns implements Runnable {
  /** The messages of the turn that is running. */
  current: Delivery[] | undefined;
  readonly #isolate: GuestIsolate;
  readonly #queue: RunQueue;
  readonly #listener: TurnListener;
  readonly #mailbox = new Mailbox();
  #scheduled = false;
  #stopped = false;

  constructor(isolate: GuestIsolate, queue: RunQueue, listener: TurnListener) {
    this.#isolate = isolate;
    this.#queue = queue;
    this.#listener = listener;
  }

  send(message: Delivery): void {
    this.#mailbox.add(message);
    this.#schedule();
  }

  /** Counts the work of starting the isolate as part of its first turn. */
  async open(boot: Promise<void>, first: Delivery): Promise<void> {
    this.current = [first];
    this.#listener.starting(this.current);
    try {
      await boot;
      this.send(first);
    } finally {
      this.current = undefined;
      this.#listener.ended([]);
      this.#schedule();
    }
  }

  stop(): void {
    this.#stopped = true;
  }

  run(now: number): void {
    this.#scheduled = false;
    if (this.#stopped) return;
    const batch = (this.current = this.#mailbox.peek());
    // A cut would lose a timer or a reply that waits behind this batch.
    if (!this.#mailbox.resumesWork && this.#listener.runDirectly(batch, now)) this.#end(now);
    else void this.#runOnThread(batch, now);
  }

  async #runOnThread(batch: Delivery[], startedAt: number): Promise<void> {
    this.#listener.starting(batch);
    try {
      await this.#isolate.enter(batch);
    } catch {
      this.#listener.failed();
    }
    this.#end(startedAt);
  }

  #end(startedAt: number): void {
    this.current = undefined;
    this.#listener.ended(this.#mailbox.drop(this.#isolate.taken, performance.now() - startedAt));
    this.#schedule();
  }

  #schedule(): void {
    if (this.#scheduled || this.current || this.#mailbox.size === 0) return;
    this.#scheduled = true;
    this.#queue.add(this);
  }
}
