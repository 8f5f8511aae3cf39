import type { Command, External, Flow, Instruction, Macro, Target, Test } from '../program.ts';
import { parseCommand } from './command.ts';
import { parseGuard, parseOperand, parseTest } from './condition.ts';
import type { Scanner } from './scanner.ts';

const LABEL = /\w+/y;

/** Compiles `{ … }` to a flat list of steps, so that `goto` can go anywhere. */
export function parseMacro(s: Scanner, name: string): Macro {
  return { name, code: new Compiler(s).compile() };
}

class Compiler {
  readonly #s: Scanner;
  readonly #code: Instruction[] = [];
  readonly #labels = new Map<string, number>();
  readonly #gotos: { label: string; position: number; to: Target }[] = [];
  #chain = 0;

  constructor(s: Scanner) {
    this.#s = s;
  }

  compile(): Instruction[] {
    this.#block();
    for (const { label, position, to } of this.#gotos)
      to.index = this.#labels.get(label) ?? this.#s.fail('a label of this macro', position);
    return this.#code;
  }

  #block(item = (): void => this.#statement()): void {
    const s = this.#s;
    s.gaps();
    s.expect(/\{/y, '"{"');
    const outer = s.blockLine;
    s.blockLine = s.lineAt();
    this.#until(/\}/y, `"}" to close the block of line ${s.blockLine}`, item);
    s.blockLine = outer;
  }

  #until(close: RegExp, expected: string, item = (): void => this.#statement()): void {
    const s = this.#s;
    for (s.gaps(); !s.take(close); s.gaps()) {
      if (s.sees(/$|[}\]]|end\b|(?:auto)?macro[ \t]/y)) s.fail(expected);
      s.nested(item);
    }
  }

  #statement(): void {
    const s = this.#s;
    if (s.take(/if\b/y)) this.#if();
    else if (s.take(/while\b/y)) this.#while();
    else if (s.take(/switch\b/y)) this.#switch();
    else if (s.take(/\[/y)) {
      const outer = this.#chain;
      this.#chain ||= s.position;
      this.#until(/\]/y, `"]" to close the chain of line ${s.lineAt()}`);
      this.#chain = outer;
    } else if (s.take(/:/y)) {
      const start = s.position;
      const label = s.expect(LABEL, 'the name of a label');
      if (this.#labels.has(label)) s.fail('a label that is not used yet', start);
      this.#labels.set(label, this.#code.length);
      s.endOfCommand();
    } else this.#simple(false);
  }

  #simple(conditional: boolean): void {
    const s = this.#s;
    const step = s.take(/goto\b/y) ? this.#goto() : parseCommand(s);
    const reads = s.takeReads();
    const postfix = s.token(/if\b/y) !== undefined;
    const skip = postfix ? this.#guard() : { index: 0 };
    if (step.op === 'call') step.conditional = conditional || postfix;
    this.#emit(step, reads);
    this.#land(skip);
    s.endOfCommand();
  }

  #goto(): Flow {
    this.#s.blanks();
    const { position } = this.#s;
    const to = { index: 0 };
    this.#gotos.push({ label: this.#s.expect(LABEL, 'the name of a label'), position, to });
    return { op: 'jump', to };
  }

  #if(): void {
    const done = { index: 0 };
    let blocks: boolean;
    do {
      const next = this.#guard();
      blocks = this.#branch(true);
      if (blocks) this.#emit({ op: 'jump', to: done });
      this.#land(next);
    } while (blocks && this.#follows(/(?:elsif|else[ \t]+if)\b/y));
    if (blocks && this.#follows(/else\b/y)) this.#branch(false);
    this.#land(done);
  }

  /** A block or one command. Says whether it was a block. */
  #branch(conditional: boolean): boolean {
    const s = this.#s;
    s.blanks();
    const block = s.char === '{' || s.atEnd();
    if (block) this.#block();
    else this.#simple(conditional);
    return block;
  }

  #while(): void {
    const s = this.#s;
    const top = { index: this.#code.length };
    const done = this.#guard();
    if (s.token(/as\b/y)) {
      const name = s.expect(LABEL, 'a name for the loop');
      s.endOfCommand();
      this.#until(new RegExp(`end[ \\t]+${name}\\b`, 'y'), `"end ${name}"`);
    } else this.#block();
    this.#emit({ op: 'jump', to: top });
    this.#land(done);
  }

  #switch(): void {
    const s = this.#s;
    s.expect(/\(/y, '"(" and a value');
    const subject = parseOperand(s);
    s.expect(/\)/y, '")"');
    const cases: { test: Test; to: Target }[] = [];
    const [otherwise, done] = [{ index: -1 }, { index: 0 }];
    const reads = s.takeReads();
    this.#emit({ op: 'switch', subject, cases, to: otherwise }, reads);
    this.#block(() => {
      if (otherwise.index >= 0) s.fail('"}" after the "else" of a switch');
      if (s.expect(/(?:case|else)\b/y, '"case", "else" or "}"') === 'else') this.#land(otherwise);
      else {
        s.expect(/\(/y, '"("');
        cases.push({ test: parseTest(s), to: { index: this.#code.length } });
        reads.push(...s.takeReads());
        s.expect(/\)/y, '")"');
      }
      this.#branch(false);
      this.#emit({ op: 'jump', to: done });
    });
    if (otherwise.index < 0) this.#land(otherwise);
    this.#land(done);
  }

  /** Compiles a condition, and gives the target that it jumps to when false. */
  #guard(): Target {
    const to = { index: 0 };
    this.#emit({ op: 'unless', condition: parseGuard(this.#s), to });
    return to;
  }

  #follows(pattern: RegExp): boolean {
    this.#s.gaps();
    return this.#s.take(pattern) !== undefined;
  }

  #land(target: Target): void {
    target.index = this.#code.length;
  }

  #emit(step: Command | Flow, reads: External[] = this.#s.takeReads()): void {
    this.#code.push(Object.assign(step, { line: this.#s.lineAt(), reads, chain: this.#chain }));
  }
}
