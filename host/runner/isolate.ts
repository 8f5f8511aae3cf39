import type IsolatedVm from 'isolated-vm';
import {
  bytesOf,
  type Carried,
  type Encoded,
  joinEncoded,
  textOf,
} from '../../sdk/codec/encoded.ts';
import { type Deliver, Gauge, MAIL_FIELDS } from '../../sdk/wire/messages.ts';
import { withoutAxiosXhr } from './axios-adapter.ts';
import { AS_REFERENCE, type Blank, ivm, makeBlank, takeBlank } from './blank.ts';
import type { Inspection } from './inspection.ts';

const COPY = { copy: true } as const;
/** A longer text is handed over outside the isolate's heap, where it needs no fresh pages. */
const LONG_TEXT = 65_536;
const TIMED_OUT = 'Script execution timed out.';

export interface Message {
  kind: number;
  id: number;
  /** The call that it is for, or 0. */
  call: number;
  name: string;
  /** Whoever sends it to an isolate gives up its bytes. */
  value: Carried;
}

/** A message for an isolate, with the size that its value had before the isolate took the bytes. */
export interface Delivery extends Message {
  size: number;
}

export interface IsolateOptions {
  memoryMb: number;
  /** Whether another plugin may come to this runner, for which an isolate is then made ahead. */
  shared: boolean;
  inspection: Inspection | undefined;
  onMessage(message: Message): Encoded | void;
  /** A promise was rejected with no handler. It is told of at most one for each turn. */
  onStray(thrown: unknown): void;
  /** V8 ran out of memory beyond recovery. The isolate's thread is lost for good. */
  onCatastrophe(): void;
}

/** An isolate with the guest code in it. */
export class GuestIsolate {
  readonly #isolate: IsolatedVm.Isolate;
  readonly #blank: Blank;
  readonly #options: IsolateOptions;
  readonly #gauges = new Int32Array(new SharedArrayBuffer(12));
  #turn: IsolatedVm.Reference | undefined;

  constructor(options: IsolateOptions) {
    const { memoryMb, shared, inspection } = options;
    this.#blank = inspection ? makeBlank(memoryMb, true) : takeBlank(memoryMb, shared);
    this.#blank.onCatastrophe = options.onCatastrophe;
    this.#isolate = this.#blank.isolate;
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

  async boot(code: string, setup: string): Promise<void> {
    const { inspection } = this.#options;
    if (inspection) await inspection.open(this.#blank);
    const [[context, boot], plugin] = await Promise.all([
      this.#blank.ready,
      this.#isolate.compileScript(withoutAxiosXhr(code), { filename: 'plugin.js' }),
    ]);
    // The bundle's value is a function, so none of the plugin's code runs yet.
    const bundle = await plugin.run(context, AS_REFERENCE);
    if (inspection) await inspection.compiled();

    const deliver: Deliver = (kind, id, call, name, text, buffer, tail) => {
      const bytes = buffer && new Uint8Array(buffer);
      const value = tail ? { front: text, tail, bytes } : joinEncoded(text, bytes);
      return this.#options.onMessage({ kind, id, call, name, value });
    };
    const postAndWait = new ivm.Callback(deliver, { sync: true });
    const post = new ivm.Callback(deliver, { ignored: true });
    const gauges = new ivm.ExternalCopy(this.#gauges.buffer).copyInto({ release: true });
    const args = [post, postAndWait, gauges, setup, bundle.derefInto({ release: true })];
    this.#turn = await boot.apply(undefined, args, { result: { reference: true } });
  }

  /** Runs a turn on the isolate's own thread: some of the messages, and all microtasks. */
  async enter(messages: Message[]): Promise<void> {
    let mail: unknown;
    try {
      mail = await this.#apply(this.#pack(messages, false));
    } catch (thrown) {
      if (this.disposed) throw thrown;
      this.#options.onStray(thrown);
      mail = await this.#apply([]);
    }
    for (const message of unpack(mail)) this.#options.onMessage(message);
  }

  /** The same on this thread. It gives the last messages, and throws after `timeout` ms. */
  enterDirectly(messages: Message[], timeout: number): Message[] {
    const turn = this.#turn as IsolatedVm.Reference;
    const args = this.#pack(messages, true);
    const options = optionsFor(args, timeout);
    try {
      return unpack(turn.applySync(undefined, args, options));
    } catch (thrown) {
      // A plugin that rejects with this message gains only its own restart.
      if (this.disposed || (thrown instanceof Error && thrown.message === TIMED_OUT)) throw thrown;
      this.#options.onStray(thrown);
      return unpack(turn.applySync(undefined, [], options));
    }
  }

  async memoryBytes(): Promise<number> {
    // Code that a debugger runs can pause outside any turn, and would keep the question waiting.
    if (this.#options.inspection) return 0;
    const heap = await this.#isolate.getHeapStatistics();
    return heap.used_heap_size + heap.externally_allocated_size;
  }

  dispose(): void {
    this.#options.inspection?.close();
    try {
      this.#isolate.dispose();
    } catch {
      // It reached its memory limit first.
    }
  }

  #apply(args: unknown[]): Promise<unknown> {
    const mail = (this.#turn as IsolatedVm.Reference).apply(undefined, args, optionsFor(args, 0));
    this.#options.inspection?.entered();
    return mail;
  }

  /** As one list if all is small, since isolated-vm is slow to pass a kilobyte as an argument. */
  #pack(messages: Message[], direct: boolean): unknown[] {
    this.#gauges[Gauge.direct] = direct ? 1 : 0;
    this.#gauges[Gauge.taken] = 0;
    const mail: unknown[] = [];
    let small = true;
    for (const { kind, id, call, name, value } of messages) {
      small &&= typeof value === 'string' && value.length < LONG_TEXT;
      const buffer = bytesOf(value)?.buffer;
      // A later message may not be taken, and is then packed again.
      const moved = buffer && new ivm.ExternalCopy(buffer, { transferOut: mail.length === 0 });
      const bytes = moved?.copyInto({ release: true, transferIn: true });
      mail.push(kind, id, call, name, textOf(value), bytes);
    }
    return small ? [mail] : mail;
  }
}

function optionsFor(args: unknown[], timeout: number): IsolatedVm.ReferenceApplyOptions {
  return { arguments: args.length === 1 ? COPY : undefined, result: COPY, timeout } as object;
}

function unpack(mail: unknown): Message[] {
  const messages: Message[] = [];
  const field = mail as never[];
  for (let at = 0; at + MAIL_FIELDS <= field.length; at += MAIL_FIELDS) {
    messages.push({
      kind: field[at]!,
      id: field[at + 1]!,
      call: field[at + 2]!,
      name: field[at + 3]!,
      value: field[at + 4]!,
    });
  }
  return messages;
}
