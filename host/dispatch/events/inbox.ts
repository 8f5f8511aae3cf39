/** One subscriber's events, handled in order. A slow subscriber holds up no other. */
export class Inbox {
  readonly #pending: { size: number; deliver(): Promise<unknown> | undefined }[] = [];
  #size = 0;
  #draining: Promise<void> | undefined;

  get draining(): Promise<void> | undefined {
    return this.#draining;
  }

  hasRoom(size: number, most: { count: number; size: number }): boolean {
    return this.#pending.length < most.count && this.#size + size <= most.size;
  }

  /** `deliver` must not fail. */
  add(size: number, deliver: () => Promise<unknown> | undefined): void {
    this.#pending.push({ size, deliver });
    this.#size += size;
    // Not before the emitter has gone on.
    this.#draining ??= Promise.resolve().then(() => this.#drain());
  }

  async #drain(): Promise<void> {
    for (let next = this.#pending.shift(); next; next = this.#pending.shift()) {
      await next.deliver();
      this.#size -= next.size;
    }
    this.#draining = undefined;
  }
}
