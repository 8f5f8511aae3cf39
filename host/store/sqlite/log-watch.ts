import { type FSWatcher, watch } from 'node:fs';

/** From a write to the look at it, which is how late a poll is on average. */
const AFTER_WRITE_MS = 50;
const POLL_MS = 100;

/**
 * Says when a database may have changed. Linux reports a write to its log, so there it sleeps until
 * the next. Other systems may report nothing while the file is open, so there it polls.
 */
export class LogWatch {
  readonly #log: string;
  readonly #isAtRest: () => Promise<boolean>;
  readonly #onChange: () => void;
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(file: string, isAtRest: () => Promise<boolean>, onChange: () => void) {
    this.#log = `${file}-wal`;
    this.#isAtRest = isAtRest;
    this.#onChange = onChange;
    this.#lookIn(AFTER_WRITE_MS);
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#watcher?.close();
  }

  /** It does not listen meanwhile, so that a busy store pays nothing for each write. */
  #lookIn(delayMs: number): void {
    this.#watcher?.close();
    if (!this.#closed) this.#timer ??= setTimeout(() => void this.#look(), delayMs).unref();
  }

  async #look(): Promise<void> {
    this.#timer = undefined;
    // A commit shows only once its last write has reached the disk, and nothing reports that.
    if (!this.#listen() || !(await this.#isAtRest())) this.#lookIn(POLL_MS);
    if (!this.#closed) this.#onChange();
  }

  /** False if the system will not report writes, as when its limit on watches is reached. */
  #listen(): boolean {
    if (process.platform !== 'linux') return false;
    const written = (): void => this.#lookIn(AFTER_WRITE_MS);
    try {
      // SQLite keeps the log for as long as any connection is open.
      this.#watcher = watch(this.#log, { persistent: false }, written).on('error', written);
      return true;
    } catch {
      return false;
    }
  }
}
