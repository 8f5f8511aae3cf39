import { PlugpenError } from '../errors.ts';
import { FromGuest } from '../wire/messages.ts';
import { runDetached } from './failures.ts';
import { send } from './port.ts';
import { session } from './session.ts';
import { withStores } from './stores.ts';

type Callback = (...args: unknown[]) => unknown;

/** The delay that asks the runner for its next turn, without the millisecond that a timer takes. */
const IMMEDIATE = -1;

const pending = new Map<number, Timeout>();
let lastId = 0;

/** Like Node's timer objects, which packages `unref`. It also works as a browser's numeric id. */
class Timeout {
  #id = 0;
  readonly #run: () => unknown;
  readonly #delay: number;
  readonly #repeats: boolean;

  constructor(callback: Callback, delay: number, args: unknown[], repeats: boolean) {
    if (typeof callback !== 'function') throw new TypeError('The callback must be a function.');
    this.#run = withStores(() => callback(...args));
    this.#delay = delay;
    this.#repeats = repeats;
    this.refresh();
  }

  static fire(id: number): void {
    const timer = pending.get(id);
    if (!timer) return;
    if (!timer.#repeats) pending.delete(id);
    runDetached(timer.#run);
    // Set again only now, so that a slow callback cannot pile up.
    if (pending.has(id)) timer.#arm();
  }

  refresh(): this {
    this.close();
    const { timers } = session.setup.limits;
    if (pending.size >= timers) {
      throw new PlugpenError('QUOTA_EXCEEDED', `More than ${timers} timers (limits.timers).`);
    }
    this.#id = ++lastId;
    pending.set(this.#id, this);
    this.#arm();
    return this;
  }

  close(): this {
    if (pending.delete(this.#id)) send(FromGuest.clearTimer, this.#id, 0);
    return this;
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }

  hasRef(): boolean {
    return true;
  }

  [Symbol.toPrimitive](): number {
    return this.#id;
  }

  #arm(): void {
    send(FromGuest.setTimer, this.#id, session.call, '', String(this.#delay));
  }
}

export const fireTimer = Timeout.fire;

function setTimeout(callback: Callback, delay?: unknown, ...args: unknown[]): Timeout {
  return new Timeout(callback, toDelay(delay), args, false);
}

function setInterval(callback: Callback, delay?: unknown, ...args: unknown[]): Timeout {
  return new Timeout(callback, toDelay(delay), args, true);
}

function setImmediate(callback: Callback, ...args: unknown[]): Timeout {
  return new Timeout(callback, IMMEDIATE, args, false);
}

function toDelay(delay: unknown): number {
  return Math.max(Number(delay) || 0, 0);
}

function clearTimeout(timer: unknown): void {
  pending.get(Number(timer))?.close();
}

export function clearAllTimers(): void {
  for (const timer of pending.values()) timer.close();
}

function queueMicrotask(callback: Callback): void {
  if (typeof callback !== 'function') throw new TypeError('The callback must be a function.');
  void Promise.resolve().then(() => runDetached(callback));
}

export const timers = {
  setTimeout,
  setInterval,
  setImmediate,
  clearTimeout,
  clearImmediate: clearTimeout,
  clearInterval: clearTimeout,
  queueMicrotask,
};
