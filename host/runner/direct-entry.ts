/**
 * A turn on the runner's main thread spares two thread wake-ups, which is most of a quick call's
 * time. It also holds up every other plugin, so it must be earned, and is cut if it takes long.
 * What it sends is held until it ends, so a turn that is cut has had no effect.
 */
import { sizeOf, textOf } from '../../sdk/codec/encoded.ts';
import { MB } from '../../sdk/limits.ts';
import { targetOf, ToGuest } from '../../sdk/wire/messages.ts';
import type { Delivery, GuestIsolate, Message } from './isolate.ts';
import { MainThreadWatchdog } from './main-thread-watchdog.ts';
import { noteMainThreadHeld } from './native-threads.ts';

/** A message earns one credit, and four for each MB that it brings. A millisecond costs two. */
const CREDIT = { needed: 100, most: 200, perMb: 4, perMs: 2 };
const CUT_MS = 100;
const CUT_GRID_MS = 50;
/** After a turn that took longer, no plugin is entered directly for four times as long. */
const SLOW_MS = 5;
/** isolated-vm runs V8's own tasks, such as parts of a collection, only on an isolate's thread. */
const THREAD_EVERY_MS = 1000;
/** Text may have to be parsed. Bytes are only handed over. */
const MAX_INPUT_TEXT = MB / 4;
const MAX_HELD_SIZE = 32 * MB;
const SIZE_PER_MESSAGE = 1024;
const LIFECYCLE = targetOf('lifecycle', '');

let watchdog: MainThreadWatchdog | undefined;
let pausedUntil = 0;
let lastCutAt = 0;

/** One isolate's way onto the main thread. */
export class DirectEntry {
  /** Whether a turn was cut. The isolate is disposed of then. */
  cut = false;
  readonly #isolate: GuestIsolate;
  readonly #instance: number;
  #credit = 0;
  #onThreadAt = 0;
  /** Of the turn that is running. */
  #turn: { startedAt: number; held: Message[]; size: number } | undefined;

  constructor(isolate: GuestIsolate, instance: number) {
    this.#isolate = isolate;
    this.#instance = instance;
  }

  get earned(): boolean {
    return this.#credit >= CREDIT.needed;
  }

  /** For good. */
  forbid(): void {
    this.#credit = -Infinity;
  }

  /** Counts a turn that has ended, on whichever thread. */
  account(taken: Delivery[], cpuMs: number): void {
    let credit = this.#credit - cpuMs * CREDIT.perMs;
    for (const { size } of taken) credit += 1 + (size / MB) * CREDIT.perMb;
    this.#credit = Math.min(credit, CREDIT.most);
    if (this.#credit < 0 && this.#credit !== -Infinity) this.#credit = 0;
    if (this.earned) watchdog ??= new MainThreadWatchdog();
  }

  /** Whether these messages may go in directly now, given that the plugin has nothing under way. */
  admits(batch: Message[], now: number): boolean {
    const due = now - this.#onThreadAt > THREAD_EVERY_MS;
    if (due) this.#onThreadAt = now;
    return (
      !due && this.earned && !!watchdog?.ready && now >= pausedUntil && batch.every(beginsCall)
    );
  }

  /** Runs a turn, and gives what it sent. It throws if the isolate is gone, as after a cut. */
  run(batch: Message[], startedAt: number): Message[] {
    const turn = (this.#turn = { startedAt, held: [] as Message[], size: 0 });
    watchdog?.enter(this.#instance);
    try {
      const last = this.#isolate.enterDirectly(batch, timeoutAt(startedAt));
      return turn.held.length === 0 ? last : [...turn.held, ...last];
    } catch (thrown) {
      if (!this.#isolate.disposed) this.#cutShort();
      throw thrown;
    } finally {
      watchdog?.leave();
      this.#turn = undefined;
      const now = performance.now();
      if (now - startedAt > SLOW_MS) {
        pausedUntil = now + 4 * (now - startedAt);
        noteMainThreadHeld(now - startedAt);
      }
    }
  }

  /** Keeps a message until the end of the direct turn. False if none is running. */
  hold(message: Message): boolean {
    if (!this.#turn) return false;
    this.#turn.held.push(message);
    this.#turn.size += SIZE_PER_MESSAGE + sizeOf(message.value);
    if (this.#turn.size > MAX_HELD_SIZE || isOverdue(this.#turn)) this.#cutShort();
    return true;
  }

  /** Runs work of the runner's own for the guest. It has bounds of its own, and is no stall. */
  serve<Result>(work: () => Result): Result | undefined {
    if (!this.#turn) return work();
    if (isOverdue(this.#turn)) return void this.#cutShort();
    watchdog?.leave();
    try {
      return work();
    } finally {
      watchdog?.enter(this.#instance);
    }
  }

  #cutShort(): void {
    this.cut = true;
    this.#isolate.dispose();
  }
}

/** isolated-vm's timeout stands still while the guest calls the runner, so each call checks this. */
function isOverdue({ startedAt }: { startedAt: number }): boolean {
  return performance.now() - startedAt > CUT_MS;
}

/**
 * isolated-vm wakes a thread at each timeout, even of a turn that is over, so they are made to fall
 * together. It starts another thread for one that is earlier than all others, so the first is earliest.
 */
function timeoutAt(now: number): number {
  const cutAt = CUT_MS + CUT_GRID_MS * Math.ceil(now / CUT_GRID_MS);
  const lead = cutAt === lastCutAt ? 0 : 2;
  lastCutAt = cutAt;
  return cutAt - Math.floor(now) - lead;
}

/** Only the start of a call can be run again, and a lifecycle function should not be. */
function beginsCall({ kind, name, value }: Message): boolean {
  if (textOf(value).length > MAX_INPUT_TEXT) return false;
  return kind === ToGuest.context || (kind === ToGuest.call && !name.startsWith(LIFECYCLE));
}
