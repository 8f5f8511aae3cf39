import { Dispatcher, Pool } from 'undici';

/** undici's own Agent keeps every origin for good, and its idle sockets as long as a server likes. */
const MAX_ORIGINS = 32;

/** Keeps connections to the origins that were used last. Requests to others still run to their end. */
export class Pools extends Dispatcher {
  readonly #options: Pool.Options;
  /** The one that was used longest ago comes first. */
  readonly #pools = new Map<string, Pool>();

  constructor(options: Pool.Options) {
    super();
    this.#options = options;
  }

  override dispatch(
    request: Dispatcher.DispatchOptions,
    handler: Dispatcher.DispatchHandlers,
  ): boolean {
    const origin = String(request.origin);
    const pool = this.#pools.get(origin) ?? new Pool(origin, this.#options);
    this.#pools.delete(origin);
    this.#pools.set(origin, pool);
    for (const [other, oldest] of this.#pools) {
      if (this.#pools.size <= MAX_ORIGINS) break;
      this.#pools.delete(other);
      oldest.close().catch(() => {});
    }
    return pool.dispatch(request, handler);
  }

  async destroyAll(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => pool.destroy()));
  }
}
