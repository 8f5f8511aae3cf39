import type { GuestIsolate, Message } from './isolate.ts';
import { Mailbox } from './mailbox.ts';
import { MainThreadWatchdog } from './main-thread-watchdog.ts';
import { stayAwake } from './stay-awake.ts';

/** A plugin that is called less than this is not worth the thread that watches the main one. */
const TURNS_BEFORE_DIRECT = 200;

let watchdog: MainThreadWatchdog | undefined;

export interface TurnListener {
  /** Before the isolate is given these messages, of which it may take only the first few. */
  starting(batch: Message[]): void;
  /** The CPU time that a turn may take, if that can be said in advance. Only then can it be direct. */
  directBudgetMs(): number | undefined;
  ended(taken: Message[]): void;
  /** The isolate is gone, or the turn's answers are. */
  failed(): void;
}

/** Runs an isolate in turns, one at a time: some messages, and all the microtasks that follow. */
export class Turns {
  /** The messages of the turn that is running. */
  current: Message[] | undefined;
  readonly #isolate: GuestIsolate;
  readonly #listener: TurnListener;
  readonly #alone: boolean;
  readonly #mailbox = new Mailbox();
  #scheduled = false;
  #stopped = false;
  #count = 0;

  /** `alone` if no other plugin shares the runner, so that a turn may block it. */
  constructor(isolate: GuestIsolate, alone: boolean, listener: TurnListener) {
    this.#isolate = isolate;
    this.#alone = alone;
    this.#listener = listener;
  }

  send(message: Message): void {
    this.#mailbox.add(message);
    this.#schedule();
  }

  /** Counts the work of starting the isolate as part of its first turn. */
  async open(boot: Promise<void>, first: Message): Promise<void> {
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

  /** After the other messages of this tick, so that they go together. */
  #schedule(): void {
    if (this.#scheduled || this.current || this.#mailbox.size === 0) return;
    this.#scheduled = true;
    process.nextTick(this.#run);
  }

  readonly #run = async (): Promise<void> => {
    this.#scheduled = false;
    if (this.#stopped) return;
    const batch = (this.current = this.#mailbox.peek());
    const startedAt = performance.now();
    if (this.#alone && ++this.#count === TURNS_BEFORE_DIRECT) watchdog ??= new MainThreadWatchdog();
    this.#listener.starting(batch);
    try {
      const budgetMs = watchdog?.ready ? this.#listener.directBudgetMs() : undefined;
      if (budgetMs !== undefined)
        watchdog?.guard(budgetMs, () => this.#isolate.enterDirectly(batch));
      else {
        const turn = this.#isolate.enter(batch);
        stayAwake();
        await turn;
      }
    } catch {
      this.#listener.failed();
    }
    this.current = undefined;
    this.#listener.ended(this.#mailbox.drop(this.#isolate.taken, performance.now() - startedAt));
    this.#schedule();
  };
}
