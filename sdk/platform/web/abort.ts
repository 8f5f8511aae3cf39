import { timers } from '../../guest/core.ts';
import { defineHandler, Event, EventTarget, fire } from './events.ts';
import { defineInterfaces, INTERNAL, requireInternal } from './webidl.ts';

let abort: (signal: AbortSignal, reason?: unknown) => void;

export class AbortSignal extends EventTarget {
  #aborted = false;
  #reason: unknown;
  /** For a signal from `any`: those that it follows. None of them follows another. */
  #sources: Set<AbortSignal> | undefined;
  /**
   * Followers that someone listens to. The others look at their sources when asked, so a
   * long-lived signal does not keep alive every signal that was ever made from it.
   */
  readonly #followers = new Set<AbortSignal>();
  /** Tells which of several sources was aborted first. */
  #order = Infinity;
  static #aborts = 0;

  static {
    abort = (signal, reason = new DOMException('This operation was aborted', 'AbortError')) => {
      if (signal.#aborted) return;
      signal.#order = AbortSignal.#aborts++;
      const affected = [signal, ...signal.#followers];
      for (const each of affected) each.#mark(reason);
      for (const each of affected) fire(each, new Event('abort'));
    };
  }

  constructor(key?: unknown) {
    requireInternal(key);
    super();
  }

  static abort(reason?: unknown): AbortSignal {
    const signal = new AbortSignal(INTERNAL);
    abort(signal, reason);
    return signal;
  }

  static timeout(ms: number): AbortSignal {
    if (!Number.isFinite(ms) || ms < 0) throw new TypeError('The delay must be 0 or more.');
    const signal = new AbortSignal(INTERNAL);
    const message = 'The operation was aborted due to timeout';
    timers.setTimeout(() => abort(signal, new DOMException(message, 'TimeoutError')), ms);
    return signal;
  }

  static any(signals: Iterable<AbortSignal>): AbortSignal {
    const given = [...signals];
    if (!given.every((each) => each instanceof AbortSignal)) {
      throw new TypeError('Each signal must be an AbortSignal.');
    }
    const aborted = given.find((each) => each.aborted);
    if (aborted) return AbortSignal.abort(aborted.reason);
    const signal = new AbortSignal(INTERNAL);
    signal.#sources = new Set(given.flatMap((each) => [...(each.#sources ?? [each])]));
    return signal;
  }

  get aborted(): boolean {
    this.#catchUp();
    return this.#aborted;
  }

  get reason(): unknown {
    this.#catchUp();
    return this.#reason;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.#reason;
  }

  override addEventListener(...args: Parameters<EventTarget['addEventListener']>): void {
    this.#catchUp();
    for (const source of this.#sources ?? []) source.#followers.add(this);
    super.addEventListener(...args);
  }

  #catchUp(): void {
    if (!this.#sources) return;
    const [first] = [...this.#sources]
      .filter((each) => each.#aborted)
      .sort((a, b) => a.#order - b.#order);
    if (first) this.#mark(first.#reason);
  }

  #mark(reason: unknown): void {
    this.#aborted = true;
    this.#reason = reason;
    for (const source of this.#sources ?? []) source.#followers.delete(this);
    this.#sources = undefined;
  }
}

export class AbortController {
  readonly #signal = new AbortSignal(INTERNAL);

  get signal(): AbortSignal {
    return this.#signal;
  }

  abort(reason?: unknown): void {
    abort(this.#signal, reason);
  }
}

defineHandler(AbortSignal, 'abort');
defineInterfaces({ AbortSignal, AbortController });
