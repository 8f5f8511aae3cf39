import { clearLine, cursorTo } from 'node:readline';
import { escapeControls } from '../../sdk/parsing/text.ts';
import { toJson } from '../ground/json.ts';

/** The only way to the terminal. Whatever it writes has its control characters spelled out. */
export class Output {
  readonly hasStatusLine = process.stderr.isTTY === true && process.env['TERM'] !== 'dumb';
  #showsStatus = false;
  #lost: Error | undefined;

  constructor() {
    // A failed write also reaches its callback. Unheard, the event would end the process.
    process.stdout.on('error', () => {});
    process.stderr.on('error', () => {});
  }

  /** A result, on standard output. */
  print(text: string): void {
    this.#clearStatus();
    process.stdout.write(`${escapeControls(text)}\n`, (error) => {
      this.#lost ??= error ?? undefined;
    });
  }

  json(value: unknown): void {
    this.print(toJson(value, process.stdout.isTTY === true));
  }

  /** Anything but a result, on standard error. */
  note(text: string, end = '\n'): void {
    this.#clearStatus();
    process.stderr.write(escapeControls(text) + end);
  }

  /** One line that the next output replaces. Only where `hasStatusLine`. */
  status(text: string): void {
    this.note(text.slice(0, (process.stderr.columns || 80) - 1), '');
    this.#showsStatus = true;
  }

  /** Waits for all output, and tells whether the results arrived. A reader may leave early. */
  async flush(): Promise<boolean> {
    this.#clearStatus();
    await drained(process.stdout);
    const lost = this.#lost && Object(this.#lost).code !== 'EPIPE' ? this.#lost : undefined;
    if (lost) this.note(`error: Could not write the result: ${lost.message}`);
    await drained(process.stderr);
    return !lost;
  }

  #clearStatus(): void {
    if (!this.#showsStatus) return;
    this.#showsStatus = false;
    cursorTo(process.stderr, 0);
    clearLine(process.stderr, 0);
  }
}

function drained(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}
