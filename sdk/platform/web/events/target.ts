import { runDetached } from '../../../guest/core.ts';
import { defineInterfaces, isObject } from '../webidl.ts';
import { Event, stateOf } from './event.ts';

type Callback = ((event: Event) => unknown) | { handleEvent?(event: Event): unknown };

interface Options {
  capture?: boolean;
  once?: boolean;
  passive?: boolean;
  signal?: EventTarget & { aborted: boolean };
}

interface Listener {
  callback: Callback;
  capture: boolean;
  once: boolean;
  passive: boolean;
  /** Undoes the listener's own listener on its signal. */
  release?: () => void;
}

export class EventTarget {
  readonly #listeners = new Map<string, Set<Listener>>();

  addEventListener(type: unknown, callback: Callback | null, given?: Options | boolean): void {
    if (callback === null || callback === undefined) return;
    if (!isObject(callback)) throw new TypeError('A listener must be a function or an object.');
    const { capture, once, passive, signal } = optionsOf(given);
    if (signal?.aborted || this.#find(`${type}`, callback, Boolean(capture))) return;
    const listener: Listener = { callback, capture: !!capture, once: !!once, passive: !!passive };
    if (signal) {
      const remove = (): void => this.#remove(`${type}`, listener);
      signal.addEventListener('abort', remove);
      listener.release = () => signal.removeEventListener('abort', remove);
    }
    this.#listeners.set(`${type}`, (this.#listeners.get(`${type}`) ?? new Set()).add(listener));
  }

  removeEventListener(type: unknown, callback: Callback | null, given?: Options | boolean): void {
    const listener = this.#find(`${type}`, callback, Boolean(optionsOf(given).capture));
    if (listener) this.#remove(`${type}`, listener);
  }

  /** What a listener throws is reported as the plugin's stray error, and the others still run. */
  dispatchEvent(event: Event): boolean {
    if (!(event instanceof Event)) throw new TypeError('Only an Event can be dispatched.');
    const state = stateOf(event);
    if (state.dispatching) {
      throw new DOMException('The event is already being dispatched.', 'InvalidStateError');
    }
    Object.assign(state, { target: this, dispatching: true });
    const listeners = this.#listeners.get(event.type);
    for (const listener of Array.from(listeners ?? [])) {
      if (state.stopped) break;
      if (!listeners?.has(listener)) continue;
      if (listener.once) this.#remove(event.type, listener);
      state.passive = listener.passive;
      const { callback } = listener;
      runDetached(() =>
        typeof callback === 'function' ? callback.call(this, event) : callback.handleEvent?.(event),
      );
    }
    Object.assign(state, { dispatching: false, passive: false, stopped: false });
    return !event.defaultPrevented;
  }

  #find(type: string, callback: Callback | null, capture: boolean): Listener | undefined {
    for (const listener of this.#listeners.get(type) ?? []) {
      if (listener.callback === callback && listener.capture === capture) return listener;
    }
    return undefined;
  }

  #remove(type: string, listener: Listener): void {
    const listeners = this.#listeners.get(type);
    listeners?.delete(listener);
    if (listeners?.size === 0) this.#listeners.delete(type);
    listener.release?.();
  }
}

defineInterfaces({ EventTarget });

/** Dispatches an event of the platform's own. */
export function fire(target: EventTarget, event: Event): void {
  stateOf(event).trusted = true;
  EventTarget.prototype.dispatchEvent.call(target, event);
}

/** Adds an attribute such as `onabort`. */
export function defineHandler(kind: { prototype: EventTarget }, type: string): void {
  const handlers = new WeakMap<EventTarget, unknown>();
  function relay(this: EventTarget, event: Event): void {
    const handler = handlers.get(this);
    if (typeof handler === 'function') handler.call(this, event);
  }
  Object.defineProperty(kind.prototype, `on${type}`, {
    get(this: EventTarget) {
      return handlers.get(this) ?? null;
    },
    set(this: EventTarget, handler: unknown) {
      handlers.set(this, isObject(handler) ? handler : null);
      if (isObject(handler)) this.addEventListener(type, relay);
      else this.removeEventListener(type, relay);
    },
    configurable: true,
  });
}

function optionsOf(given: Options | boolean | undefined): Options {
  return isObject(given) ? given : { capture: Boolean(given) };
}
