import type { HostPort } from './host-port.ts';

/** How long after its last background turn a plugin stays a suspect. */
const LINGER_MS = 100;

/** Keeps the host told whether a plugin may be running code that no call accounts for. */
export class BackgroundFlag {
  readonly #instance: number;
  readonly #host: HostPort;
  #raisedAt: number | undefined;

  constructor(instance: number, host: HostPort) {
    this.#instance = instance;
    this.#host = host;
  }

  get raised(): boolean {
    return this.#raisedAt !== undefined;
  }

  /** It is sent at once, before the turn can crash this process. */
  raise(): void {
    if (!this.raised) {
      this.#host.notice({ type: 'background', instance: this.#instance, active: true });
      this.#host.flush();
    }
    this.#raisedAt = performance.now();
  }

  lowerIfQuiet(now: number): void {
    if (this.#raisedAt === undefined || now - this.#raisedAt < LINGER_MS) return;
    this.#raisedAt = undefined;
    this.#host.notice({ type: 'background', instance: this.#instance, active: false });
  }
}
