import { type Encoded, sizeOf } from '../../sdk/codec/encoded.ts';
import { hostCallsCeiling, hostCallsSize, type Limits } from '../../sdk/limits.ts';
import type { Failure } from '../../sdk/wire/failure.ts';
import { NATIVE_PREFIX } from '../../sdk/wire/messages.ts';
import type { Packet } from '../../sdk/wire/protocol.ts';
import { LISTEN } from '../../sdk/wire/sockets.ts';
import type { HostPort } from './host-port.ts';
import type { NativeCalls } from './native-calls.ts';

/** One plugin's requests on their way to the host, or to an asynchronous native. */
export class Requests {
  readonly #instance: number;
  readonly #limits: Limits;
  readonly #host: HostPort;
  readonly #natives: NativeCalls;
  /** Those that the host has yet to answer, oldest first. */
  readonly #unanswered = new Set<{ method: string; sentAt: number }>();
  #count = 0;
  #size = 0;
  /** One wait for sockets is left out of the count. */
  #listening = false;

  constructor(instance: number, limits: Limits, host: HostPort, natives: NativeCalls) {
    this.#instance = instance;
    this.#limits = limits;
    this.#host = host;
    this.#natives = natives;
  }

  get pending(): boolean {
    return this.#count > 0 || this.#listening;
  }

  /** The guest keeps within the limits itself, unless it was tampered with. */
  admits(method: string, args: Encoded): boolean {
    return (
      (this.#isFree(method) || this.#count < hostCallsCeiling(this.#limits)) &&
      this.#size + sizeOf(args) <= hostCallsSize(this.#limits)
    );
  }

  /** How long the host has kept a call waiting. Sockets that were quiet before it do not count. */
  longestWaitMs(now: number, callBeganAt: number): number {
    for (const { method, sentAt } of this.#unanswered)
      if (method !== LISTEN || sentAt >= callBeganAt) return now - sentAt;
    return 0;
  }

  async send(call: number, method: string, args: Encoded): Promise<Packet<Failure | null>> {
    const request = { method, sentAt: performance.now() };
    const free = this.#isFree(method);
    if (free) this.#listening = true;
    else this.#count++;
    this.#size += sizeOf(args);
    try {
      if (method.startsWith(NATIVE_PREFIX)) {
        const name = method.slice(NATIVE_PREFIX.length);
        return { head: null, values: [await this.#natives.runAsync(call, name, args)] };
      }
      this.#unanswered.add(request);
      return await this.#host.request(
        { instance: this.#instance, call, method: method.slice(0, 64) },
        args,
      );
    } finally {
      this.#unanswered.delete(request);
      if (free) this.#listening = false;
      else this.#count--;
      this.#size -= sizeOf(args);
    }
  }

  #isFree(method: string): boolean {
    return method === LISTEN && !this.#listening;
  }
}
