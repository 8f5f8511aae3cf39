import { invalid, tooLarge } from '../errors.ts';
import { limits } from '../limits.ts';
import type { External } from '../program.ts';
import type { Vocabulary } from '../vocabulary.ts';

const END = /$|[\n;]|(?<=^|[ \t\n])#/y;
const INLINE_END = /(?<=[ \t{}])\}/y;

/** A position in a macro file. Every pattern given to it must be sticky. */
export class Scanner {
  readonly source: string;
  /** Known beforehand, since a sub may be used above its definition. */
  readonly subs: Set<string>;
  readonly vocabulary: Vocabulary;
  readonly conditionWords: string[];
  /** The variables that the file sets, each with its sigil. */
  readonly assigned = new Set<string>();
  /** Those of them that it gives a range. */
  readonly ranged = new Set<string>();
  /** If set, it hears of doubtful text such as `&word (`, which then stays text. */
  tolerate: ((warning: string) => void) | undefined;
  position = 0;
  /** The external values named since the last `takeReads`. */
  reads: External[] = [];
  /** Where the innermost block opened. On that line, a `}` ends a command. */
  blockLine = 0;
  readonly #lineStarts = [0];
  #depth = 0;

  constructor(source: string, vocabulary: Vocabulary = {}) {
    this.vocabulary = vocabulary;
    this.conditionWords = Object.keys(vocabulary.conditions ?? {});
    if (source.length > limits.sourceChars)
      throw tooLarge('The macro file', limits.sourceChars, 'characters');
    this.source = source.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
    const subs = this.source.matchAll(/^[ \t]*sub[ \t]+(\w+)[ \t]*[({\n]/gm);
    this.subs = new Set(Array.from(subs, ([, name = '']) => name));
    let start = 0;
    for (const { length } of this.source.split('\n')) {
      if (length > limits.lineChars)
        this.fail(`a line within the limit of ${limits.lineChars} characters`, start);
      this.#lineStarts.push((start += length + 1));
    }
  }

  get char(): string {
    return this.source[this.position] ?? '';
  }

  lineAt(position = this.position): number {
    let [low, high] = [0, this.#lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.#lineStarts[middle] ?? 0) <= position) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    return pattern.test(this.source);
  }

  take(pattern: RegExp): string | undefined {
    const start = this.position;
    if (!this.sees(pattern)) return undefined;
    this.position = pattern.lastIndex;
    return this.source.slice(start, this.position);
  }

  /** Like `take`, after any blanks. They stay if the pattern does not follow. */
  token(pattern: RegExp): string | undefined {
    const start = this.position;
    this.blanks();
    const text = this.take(pattern);
    if (text === undefined) this.position = start;
    return text;
  }

  expect(pattern: RegExp, expected: string): string {
    this.blanks();
    return this.take(pattern) ?? this.fail(expected);
  }

  blanks(): void {
    while (this.char === ' ' || this.char === '\t') this.position++;
  }

  /** Skips to the next command, past empty lines, comments and semicolons. */
  gaps(): void {
    while (this.take(/[\s;]+|#[^\n]*/y) !== undefined);
  }

  atEnd(): boolean {
    return this.sees(END) || (this.sees(INLINE_END) && this.lineAt() === this.blockLine);
  }

  endOfCommand(): void {
    this.blanks();
    if (!this.atEnd()) this.fail('the end of the line');
  }

  takeReads(): External[] {
    return this.reads.splice(0);
  }

  nested<T>(parse: () => T): T {
    if (this.#depth >= limits.nesting)
      this.fail(`nesting within the limit of ${limits.nesting} levels`);
    this.#depth++;
    try {
      return parse();
    } finally {
      this.#depth--;
    }
  }

  fail(expected: string, position = this.position, advice = ''): never {
    const line = this.lineAt(position);
    const column = position - (this.#lineStarts[line - 1] ?? 0) + 1;
    const [next = ''] = this.source.slice(position, position + 30).split('\n');
    const end = position < this.source.length ? 'the end of the line' : 'the end of the file';
    const found = next ? JSON.stringify(next) : end;
    throw invalid(
      `Syntax error at line ${line}, column ${column}: expected ${expected}, found ${found}. ${advice}`.trim(),
    );
  }
}
