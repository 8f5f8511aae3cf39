/** All sources together may have this many times the room of one. */
const FULL_SHARES = 2;

export interface Room {
  count: number;
  size: number;
}

export interface Letter {
  name: string;
  /** The plugin that emitted it, unless the application did. */
  source: string | undefined;
  size: number;
  /** Must not fail. */
  deliver(): Promise<unknown> | undefined;
}

/** What one source has in the inbox. A letter counts until its handler begins, its size until it ends. */
interface Share extends Room {
  waiting: Letter[];
}

/**
 * One subscriber's events, handled in order. A slow subscriber holds up no other, and a source that
 * floods it loses only its own events.
 */
export class Inbox {
  readonly #waiting = new Set<Letter>();
  readonly #shares = new Map<Letter['source'], Share>();
  #size = 0;
  #draining: Promise<void> | undefined;

  get draining(): Promise<void> | undefined {
    return this.#draining;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /**
   * `room` is what one source may have. Gives the letters that were dropped: this one, or, if the
   * whole inbox is full, the newest of the sources that have more in it.
   */
  add(letter: Letter, room: Room): Letter[] {
    const share = this.#shares.get(letter.source) ?? { count: 0, size: 0, waiting: [] };
    const wanted = { count: share.count + 1, size: share.size + letter.size };
    if (wanted.count > room.count || wanted.size > room.size) return [letter];

    const dropped: Letter[] = [];
    for (let short = this.#shortOf(letter, room); short; short = this.#shortOf(letter, room)) {
      const newest = this.#largestShare(short, wanted[short])?.waiting.pop();
      if (!newest) return [...dropped, letter];
      this.#take(newest);
      this.#release(newest);
      dropped.push(newest);
    }
    share.waiting.push(letter);
    this.#shares.set(letter.source, Object.assign(share, wanted));
    this.#waiting.add(letter);
    this.#size += letter.size;
    // Not before the emitter has gone on.
    this.#draining ??= Promise.resolve().then(() => this.#drain());
    return dropped;
  }

  #shortOf({ size }: Letter, room: Room): keyof Room | undefined {
    if (this.#waiting.size >= FULL_SHARES * room.count) return 'count';
    return this.#size + size > FULL_SHARES * room.size ? 'size' : undefined;
  }

  #largestShare(by: keyof Room, above: number): Share | undefined {
    let largest: Share | undefined;
    for (const share of this.#shares.values())
      if (share.count > 0 && share[by] > (largest?.[by] ?? above)) largest = share;
    return largest;
  }

  async #drain(): Promise<void> {
    for (const letter of this.#waiting) {
      this.#shareOf(letter).waiting.shift();
      this.#take(letter);
      await letter.deliver();
      this.#release(letter);
    }
    this.#shares.clear();
    this.#draining = undefined;
  }

  #take(letter: Letter): void {
    this.#waiting.delete(letter);
    this.#shareOf(letter).count--;
  }

  #release(letter: Letter): void {
    this.#shareOf(letter).size -= letter.size;
    this.#size -= letter.size;
  }

  #shareOf({ source }: Letter): Share {
    return this.#shares.get(source) as Share;
  }
}
