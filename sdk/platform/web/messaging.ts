import { timers } from '../../guest/core.ts';
import { structuredClone } from './clone.ts';
import { defineHandler, Event, EventTarget, fire, MessageEvent } from './events.ts';
import { defineInterfaces, INTERNAL, requireInternal } from './webidl.ts';

type Transfer = Iterable<unknown> | { transfer?: Iterable<unknown> } | null;

export class MessagePort extends EventTarget {
  #other: MessagePort | undefined;
  #inbox: Event[] = [];
  #started = false;
  #scheduled = false;

  constructor(key?: unknown, other?: MessagePort) {
    requireInternal(key);
    super();
    this.#other = other;
    if (other) other.#other = this;
  }

  postMessage(message: unknown, options?: Transfer): void {
    const transfer = [
      ...((options && Symbol.iterator in options ? options : options?.transfer) ?? []),
    ];
    if (transfer.includes(this))
      throw new DOMException('A port cannot send itself.', 'DataCloneError');
    const data = structuredClone(message, { transfer });
    const ports = Object.freeze(transfer.filter((item) => item instanceof MessagePort));
    if (this.#other) this.#other.#receive(new MessageEvent('message', { data, ports }));
  }

  start(): void {
    this.#started = true;
    this.#schedule();
  }

  close(): void {
    const other = this.#other;
    if (!other) return;
    this.#other = other.#other = undefined;
    this.#inbox = [];
    for (const port of [this, other]) port.#receive(new Event('close'));
  }

  /** As in Node, listening starts the port. */
  override addEventListener(...args: Parameters<EventTarget['addEventListener']>): void {
    super.addEventListener(...args);
    if (args[0] === 'message') this.start();
  }

  /** Packages call these in Node, where a port keeps the process alive. Here none does. */
  ref(): void {}

  unref(): void {}

  #receive(event: Event): void {
    this.#inbox.push(event);
    this.#schedule();
  }

  #schedule(): void {
    const [next] = this.#inbox;
    if (this.#scheduled || !next || (!this.#started && next.type === 'message')) return;
    timers.setTimeout(() => {
      this.#scheduled = false;
      for (const event of this.#inbox.splice(0)) fire(this, event);
    });
    this.#scheduled = true;
  }
}

export class MessageChannel {
  readonly port1 = new MessagePort(INTERNAL);
  readonly port2 = new MessagePort(INTERNAL, this.port1);
}

defineHandler(MessagePort, 'message');
defineHandler(MessagePort, 'messageerror');
defineInterfaces({ MessagePort, MessageChannel });
