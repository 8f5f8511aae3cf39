/** All use of isolated-vm. */
import type IsolatedVm from 'isolated-vm';
import { bytesOf, type Encoded, textOf } from '../../sdk/codec/encoded.ts';
import { type Deliver, Gauge, type Mail, MAIL_FIELDS } from '../../sdk/messages.ts';

/** The bundled code of sdk/guest: a script whose value is `boot`. The build supplies it. */
declare const GUEST_SOURCE: string;

const { ivm } = require(process.argv[2] ?? '') as { ivm: typeof IsolatedVm };

const COPY_RESULT = { result: { copy: true } } as const;
const AS_REFERENCE = { reference: true, release: true } as const;

/** Compiled here from our own source, which is the only kind of cached code that is safe to load. */
let guestCache: IsolatedVm.ExternalCopy<ArrayBuffer> | undefined;

export interface Message {
  kind: number;
  id: number;
  /** The call that it is for, or 0. */
  call: number;
  name: string;
  value: Encoded;
}

export interface IsolateOptions {
  memoryMb: number;
  onMessage: Deliver;
  /** A promise was rejected with no handler. It is told of at most one for each turn. */
  onStray(thrown: unknown): void;
  /** V8 ran out of memory beyond recovery. The isolate's thread is lost for good. */
  onCatastrophe(): void;
}

/** An isolate with the guest code in it. */
export class GuestIsolate {
  readonly #isolate: IsolatedVm.Isolate;
  readonly #options: IsolateOptions;
  readonly #gauges = new Int32Array(new SharedArrayBuffer(8));
  #turn: IsolatedVm.Reference | undefined;

  constructor(options: IsolateOptions) {
    // With no onUnhandledRejection, a flood of rejections cannot swamp this thread.
    this.#isolate = new ivm.Isolate({
      memoryLimit: options.memoryMb,
      onCatastrophicError: options.onCatastrophe,
    });
    this.#options = options;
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

  /** How many of the turn's messages the guest has taken so far. It takes at least one. */
  get taken(): number {
    return Math.max(1, Atomics.load(this.#gauges, Gauge.taken));
  }

  /** Whether the guest is handling the last of those, and not yet running microtasks. */
  get handling(): boolean {
    return Atomics.load(this.#gauges, Gauge.handling) === 1;
  }

  /** Steps that do not need each other are queued together, since each wait costs a thread's wake-up. */
  async boot(code: string, setup: string, mayEnterDirectly: boolean): Promise<void> {
    const cache = guestCache ? { cachedData: guestCache } : { produceCachedData: true };
    const [context, guest, plugin] = await Promise.all([
      this.#isolate.createContext(),
      this.#isolate.compileScript(GUEST_SOURCE, { filename: 'plugpen:sdk', ...cache }),
      this.#isolate.compileScript(code, { filename: 'plugin.js' }),
    ]);
    guestCache ??= (guest as IsolatedVm.CachedDataResult).cachedData;
    // The bundle's value is a function, so none of the plugin's code runs yet.
    const [boot, bundle] = await Promise.all([
      guest.run(context, AS_REFERENCE),
      plugin.run(context, AS_REFERENCE),
    ]);

    const { onMessage } = this.#options;
    const postAndWait = new ivm.Callback(onMessage, { sync: true });
    // In a direct turn, a message that is not waited for would arrive after the turn's own.
    const post = mayEnterDirectly ? postAndWait : new ivm.Callback(onMessage, { ignored: true });
    const gauges = new ivm.ExternalCopy(this.#gauges.buffer).copyInto({ release: true });
    const args = [post, postAndWait, gauges, setup, bundle.derefInto({ release: true })];
    this.#turn = await boot.apply(undefined, args, { result: { reference: true } });
  }

  /** Runs a turn on the isolate's own thread: some of the messages, and all microtasks. */
  async enter(messages: Message[]): Promise<void> {
    const turn = this.#turn as IsolatedVm.Reference;
    let mail: unknown;
    try {
      mail = await turn.apply(undefined, this.#pack(messages), COPY_RESULT);
    } catch (thrown) {
      if (this.disposed) throw thrown;
      this.#options.onStray(thrown);
      mail = await turn.apply(undefined, [], COPY_RESULT);
    }
    this.#unpack(mail as Mail);
  }

  /** The same on this thread, which is quicker, and blocks it. */
  enterDirectly(messages: Message[]): void {
    const turn = this.#turn as IsolatedVm.Reference;
    let mail: unknown;
    try {
      mail = turn.applySync(undefined, this.#pack(messages), COPY_RESULT);
    } catch (thrown) {
      if (this.disposed) throw thrown;
      this.#options.onStray(thrown);
      mail = turn.applySync(undefined, [], COPY_RESULT);
    }
    this.#unpack(mail as Mail);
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

  #pack(messages: Message[]): unknown[] {
    this.#gauges[Gauge.taken] = 0;
    const mail: unknown[] = [];
    for (const { kind, id, call, name, value } of messages) {
      const buffer = bytesOf(value)?.buffer;
      const bytes =
        buffer && new ivm.ExternalCopy(buffer).copyInto({ release: true, transferIn: true });
      mail.push(kind, id, call, name, textOf(value), bytes);
    }
    return mail;
  }

  #unpack(mail: Mail): void {
    const field = mail as never[];
    for (let at = 0; at + MAIL_FIELDS <= mail.length; at += MAIL_FIELDS) {
      this.#options.onMessage(
        field[at]!,
        field[at + 1]!,
        field[at + 2]!,
        field[at + 3]!,
        field[at + 4]!,
        undefined,
      );
    }
  }
}
