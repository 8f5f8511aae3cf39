/** Reads a stream line by line. There is no terminal, so there is no cursor and no editing. */
import EventEmitter, { on } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { withLazy } from './common/lazy.ts';

export type Options = Readable | { input: Readable; output?: Writable };

export class Interface extends EventEmitter {
  readonly terminal = false;
  readonly input: Readable;
  readonly output: Writable | undefined;
  closed = false;
  readonly #decoder = new StringDecoder();
  #partial = '';
  #afterReturn = false;
  #answer: ((line: string) => void) | undefined;

  constructor(options: Options, output?: Writable) {
    super();
    ({ input: this.input, output: this.output } =
      'input' in options ? options : { input: options, output });
    this.input.on('data', this.write).on('end', this.#end).on('error', this.#fail).resume();
  }

  readonly write = (chunk: Buffer | string): void => {
    const text = this.#decoder.write(chunk);
    if (text === '') return;
    // A CRLF may be split between two chunks.
    const lines = text.slice(Number(this.#afterReturn && text[0] === '\n')).split(/\r\n|[\n\r]/);
    this.#afterReturn = text.endsWith('\r');
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop() ?? '';
    for (const line of lines) this.#deliver(line);
  };

  question(query: string, ...rest: unknown[]): void {
    this.output?.write(query);
    this.#answer = rest.at(-1) as (line: string) => void;
  }

  pause(): this {
    this.input.pause();
    return this;
  }

  resume(): this {
    this.input.resume();
    return this;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.input.off('data', this.write).off('end', this.#end).off('error', this.#fail).pause();
    this.emit('close');
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<string> {
    if (this.closed) return;
    for await (const [line] of on(this, 'line', { close: ['close'] })) yield line as string;
  }

  readonly #fail = (error: Error): boolean => this.emit('error', error);

  readonly #end = (): void => {
    if (this.#partial) this.#deliver(this.#partial);
    this.close();
  };

  #deliver(line: string): void {
    const answer = this.#answer;
    this.#answer = undefined;
    if (answer) answer(line);
    else this.emit('line', line);
  }
}

export default withLazy(
  {
    Interface,
    createInterface: (options: Options, output?: Writable) => new Interface(options, output),
    clearLine: () => true,
    clearScreenDown: () => true,
    cursorTo: () => true,
    moveCursor: () => true,
    emitKeypressEvents(): void {},
  },
  { promises: () => require('node:readline/promises') },
);
