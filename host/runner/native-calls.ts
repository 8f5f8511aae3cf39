import { decode } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Encoded, ValueLimits } from '../../sdk/codec/encoded.ts';
import { envelopeLimits, type Limits } from '../../sdk/limits.ts';
import type { NativeResult } from '../../sdk/wire/messages.ts';
import { mainThreadHeldMs, meterPoolWork, onMainThread, withPoolThread } from './native-threads.ts';
import { checkBigInts } from './natives/arguments.ts';
import type { Native } from './natives/native.ts';
import { asyncNatives, syncNatives } from './platform.ts';

/** Runs natives for one plugin. Nothing is ever thrown, since that would carry the runner's stack. */
export class NativeCalls {
  /** The work that is in the pool now. Nothing can stop it but the end of the process. */
  running: Promise<Encoded> | undefined;
  readonly #limits: ValueLimits;
  readonly #charge: (call: number, ms: number) => void;
  #last: Promise<unknown> = Promise.resolve();
  #stopped = false;
  #mainThreadMs = 0;
  #poolWaitMs = 0;
  #inPoolSince: number | undefined;

  /** `charge` adds to a call's CPU time. */
  constructor(limits: Limits, charge: (call: number, ms: number) => void) {
    this.#limits = envelopeLimits(limits);
    this.#charge = charge;
  }

  /**
   * A clock that runs while others hold the plugin up: while their natives have the main thread,
   * and while its own wait for a thread or a core.
   */
  heldUpMs(): number {
    const inPoolMs = this.#inPoolSince === undefined ? 0 : performance.now() - this.#inPoolSince;
    return mainThreadHeldMs() - this.#mainThreadMs + this.#poolWaitMs + inPoolMs;
  }

  run(call: number, name: string, args: Encoded): Encoded {
    try {
      return this.#onMainThread(call, () =>
        this.#success(this.#start(syncNatives.get(name), args)),
      );
    } catch (error) {
      return failure(error);
    }
  }

  /** One at a time, so that a plugin cannot fill the thread pool. */
  runAsync(call: number, name: string, args: Encoded): Promise<Encoded> {
    const result = this.#last.then(async () => {
      const since = (this.#inPoolSince = performance.now());
      const encoded = await withPoolThread(async () =>
        this.#stopped ? '' : (this.running = this.#runInPool(call, name, args)),
      );
      this.running = this.#inPoolSince = undefined;
      this.#poolWaitMs += performance.now() - since;
      return encoded;
    });
    this.#last = result;
    return result;
  }

  /** Drops the work that has not begun. */
  stop(): void {
    this.#stopped = true;
  }

  async #runInPool(call: number, name: string, args: Encoded): Promise<Encoded> {
    const heldBefore = this.#mainThreadMs;
    try {
      const work = this.#onMainThread(call, () => this.#start(asyncNatives.get(name), args));
      const value = await meterPoolWork(work, (cpuMs) => {
        this.#poolWaitMs -= cpuMs;
        this.#charge(call, cpuMs);
      });
      return this.#onMainThread(call, () => this.#success(value));
    } catch (error) {
      return failure(error);
    } finally {
      this.#poolWaitMs -= this.#mainThreadMs - heldBefore;
    }
  }

  #onMainThread<Result>(call: number, work: () => Result): Result {
    return onMainThread(work, (cpuMs, wallMs) => {
      this.#mainThreadMs += wallMs;
      this.#charge(call, cpuMs);
    });
  }

  #start(native: Native | undefined, args: Encoded): unknown {
    if (!native) throw new TypeError('There is no such native.');
    const decoded = decode(args, this.#limits);
    checkBigInts(decoded);
    return native(decoded);
  }

  #success(value: unknown): Encoded {
    // Text can be several times as long as the bytes that it was made from.
    return encode({ value } satisfies NativeResult<unknown>, {
      ...this.#limits,
      size: 4 * this.#limits.size,
    });
  }
}

function failure(thrown: unknown): Encoded {
  const { name = 'Error', message = '', code } = Object(thrown) as Record<string, unknown>;
  const error = Object.assign(new Error(String(message).slice(0, 1000)), { name: String(name) });
  const result: NativeResult<never> = { error, code: typeof code === 'string' ? code : undefined };
  return encode(result, { size: Infinity, depth: 2 });
}
