/** All use of isolated-vm. */
import type IsolatedVm from 'isolated-vm';
import { bytesOf, type Encoded, textOf } from '../../sdk/codec/encoded.ts';
import type { Deliver } from '../../sdk/messages.ts';

/** The bundled code of sdk/guest: a script whose value is `boot`. The build supplies it. */
declare const GUEST_SOURCE: string;

const { ivm } = require(process.argv[2] ?? '') as { ivm: typeof IsolatedVm };

/** Compiled here from our own source, which is the only kind of cached code that is safe to load. */
let guestCache: IsolatedVm.ExternalCopy<ArrayBuffer> | undefined;

export interface IsolateOptions {
  memoryMb: number;
  onMessage: Deliver;
  /** V8 ran out of memory beyond recovery. The isolate's thread is lost for good. */
  onCatastrophe(): void;
}

/** An isolate with the guest code in it. Its methods run on the isolate's own thread, in order. */
export class GuestIsolate {
  readonly #isolate: IsolatedVm.Isolate;
  readonly #onMessage: Deliver;
  #deliver: IsolatedVm.Reference | undefined;

  constructor({ memoryMb, onMessage, onCatastrophe }: IsolateOptions) {
    // With no onUnhandledRejection, a stray rejection comes out of `deliver`, at most one for each
    // turn. Calls do not depend on that promise, and a flood cannot swamp this thread.
    this.#isolate = new ivm.Isolate({ memoryLimit: memoryMb, onCatastrophicError: onCatastrophe });
    this.#onMessage = onMessage;
  }

  /** isolated-vm disposes of an isolate that passes its memory limit. */
  get disposed(): boolean {
    return this.#isolate.isDisposed;
  }

  /** The running slice is counted by the wall clock, so this may fall when the slice ends. */
  get cpuMs(): number | undefined {
    try {
      return Number(this.#isolate.cpuTime) / 1e6;
    } catch {
      return undefined;
    }
  }

  async load(call: number, code: string, setup: string): Promise<void> {
    const context = await this.#isolate.createContext();
    const guest = await this.#boot(context, setup);
    const load = await guest.get('load', { reference: true });
    this.#deliver = await guest.get('deliver', { reference: true });
    const script = await this.#isolate.compileScript(code, { filename: 'plugin.js' });
    const bundle = await script.run(context, { reference: true, release: true });
    await load.apply(undefined, [call, bundle.derefInto({ release: true })]);
  }

  /** Resolves when the isolate has handled the message and run all of its microtasks. */
  async deliver(
    kind: number,
    id: number,
    call: number,
    name: string,
    value: Encoded,
  ): Promise<void> {
    const buffer = bytesOf(value)?.buffer;
    const bytes =
      buffer && new ivm.ExternalCopy(buffer).copyInto({ release: true, transferIn: true });
    await this.#deliver?.apply(undefined, [kind, id, call, name, textOf(value), bytes]);
  }

  async memoryBytes(): Promise<number> {
    const heap = await this.#isolate.getHeapStatistics();
    return heap.used_heap_size + heap.externally_allocated_size;
  }

  dispose(): void {
    try {
      this.#isolate.dispose();
    } catch {
      // It reached its memory limit first.
    }
  }

  async #boot(context: IsolatedVm.Context, setup: string): Promise<IsolatedVm.Reference> {
    const script: IsolatedVm.Script & IsolatedVm.CachedDataResult =
      await this.#isolate.compileScript(GUEST_SOURCE, {
        filename: 'plugpen:sdk',
        ...(guestCache ? { cachedData: guestCache } : { produceCachedData: true }),
      });
    guestCache ??= script.cachedData;
    const boot = await script.run(context, { reference: true, release: true });
    const post = new ivm.Callback(this.#onMessage, { ignored: true });
    const postAndWait = new ivm.Callback(this.#onMessage, { sync: true });
    return boot.apply(undefined, [post, postAndWait, setup], { result: { reference: true } });
  }
}
