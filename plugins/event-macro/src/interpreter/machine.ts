import { invalid, tooLarge } from '../errors.ts';
import { limits } from '../limits.ts';
import { count, runOptions, seconds } from '../parameters.ts';
import type { Call, Instruction, LogCommand, Macro, Program, RunOptions } from '../program.ts';
import { assign } from './assign.ts';
import { holds, operandOf, passes } from './conditions.ts';
import { type Gate, perform, performCommand } from './do.ts';
import type { MacroContext } from './context.ts';
import type { Scope } from './scope.ts';
import { textOf, valueOf } from './substitute.ts';

/** What a macro acts on, besides variables. */
export interface Surroundings {
  program: Program;
  ctx: MacroContext;
  log(text: string, command: LogCommand): void;
  setLocked(name: string, locked: boolean): void;
}

interface Frame {
  macro: Macro;
  next: number;
  /** Passes still to make, with this one, out of `total`. */
  passes: number;
  total: number;
  params: string[];
  /** The chain that the call was made from, which takes in all that it calls. */
  chain: number;
}

/** Runs a macro one step at a time. It never waits: `Run` decides when each step happens. */
export class Machine {
  readonly options: RunOptions;
  readonly #scope: Scope;
  readonly #around: Surroundings;
  readonly #frames: Frame[] = [];

  constructor(macro: Macro, options: RunOptions, scope: Scope, around: Surroundings) {
    this.options = options;
    this.#scope = scope;
    this.#around = around;
    this.#enter(macro, options.repeat, scope.params, 0);
  }

  get macro(): string | undefined {
    return this.#frames.at(-1)?.macro.name;
  }

  /** The chain of the step that `peek` gave, or 0. */
  get chain(): number {
    const frame = this.#frames.at(-1);
    return frame ? frame.chain || (frame.macro.code[frame.next]?.chain ?? 0) : 0;
  }

  /** The next step, or `undefined` at the end. */
  peek(): Instruction | undefined {
    for (let frame; (frame = this.#frames.at(-1));) {
      const step = frame.macro.code[frame.next];
      this.#scope.params = frame.params;
      if (step) return step;
      if (--frame.passes > 0) frame.next = 0;
      else this.#frames.pop();
    }
    return undefined;
  }

  /** Abandons the innermost macro. */
  leave(): void {
    this.#frames.pop();
  }

  /** Takes the step that `peek` gave. Gives a promise or milliseconds to wait for, if need be. */
  execute(step: Instruction, unlessStopped: Gate): Promise<unknown> | number | void {
    const scope = this.#scope;
    const { chain } = this;
    const frame = this.#frames.at(-1);
    if (!frame) return;
    frame.next++;
    switch (step.op) {
      case 'jump':
        frame.next = step.to.index;
        return;
      case 'unless':
        if (!holds(step.condition, scope)) frame.next = step.to.index;
        return;
      case 'switch': {
        const subject = operandOf(step.subject, scope);
        frame.next = (step.cases.find(({ test }) => passes(subject, test, scope)) ?? step).to.index;
        return;
      }
      case 'log':
      case 'warning':
      case 'error':
        return this.#around.log(textOf(step.text, scope), step.op);
      case 'evaluate':
        return void valueOf(step.text, scope);
      case 'pause':
        return 1000 * read(seconds, step.text.length > 0 ? textOf(step.text, scope) : '1');
      case 'lock':
      case 'release':
        return this.#around.setLocked(textOf(step.text, scope), step.op === 'lock');
      case 'do':
        return perform(step, scope, this.#around.ctx).then((result) => (scope.result = result));
      case 'command':
        return performCommand(step, scope, this.#around.ctx, unlessStopped).then(
          (result) => (scope.result = result),
        );
      case 'call':
        return this.#call(step, frame, chain);
      case 'set': {
        const value = read<unknown>(runOptions[step.option], textOf(step.value, scope));
        // The total counts the passes already made, or a macro that sets it would never end.
        if (step.option === 'repeat') this.#setRepeat(frame, Number(value));
        else Object.assign(this.options, { [step.option]: value });
        return;
      }
      case 'stop':
        if (scope.dialect === 'source') this.leave();
        else this.#frames.length = 0;
        return;
      default:
        return assign(step, scope);
    }
  }

  #setRepeat(frame: Frame, total: number): void {
    frame.passes += total - frame.total;
    frame.total = total;
  }

  #call(step: Call, caller: Frame, chain: number): void {
    const macro = findMacro(this.#around.program, textOf(step.macro, this.#scope));
    const word = step.count && textOf(step.count, this.#scope);
    let args = step.args?.map((arg) => textOf(arg, this.#scope));
    if (this.#scope.dialect === 'source' && !(args && word))
      return this.#enter(macro, 1, word === undefined ? (args ?? caller.params) : [word], chain);
    let times = word === undefined ? undefined : args ? read(count, word) : count.read(word);
    if (word !== undefined && times === undefined) args = [word];
    if (step.conditional && !args && !times) {
      this.leave();
      times = 1;
    }
    this.#enter(macro, times ?? 1, args ?? caller.params, chain);
  }

  #enter(macro: Macro, total: number, params: string[], chain: number): void {
    if (this.#frames.length >= limits.callDepth)
      throw tooLarge('The call depth', limits.callDepth, 'macros');
    if (total > 0 && macro.code.length > 0)
      this.#frames.push({ macro, next: 0, passes: total, total, params, chain });
  }
}

export function findMacro({ macros }: Program, name: string): Macro {
  const macro = macros.get(name);
  if (!macro) throw invalid(`There is no macro "${name}". The list action names those loaded.`);
  return macro;
}

function read<T>(reader: { expected: string; read(text: string): T | undefined }, text: string): T {
  const value = reader.read(text);
  if (value !== undefined) return value;
  throw invalid(`Expected ${reader.expected}, found "${text.slice(0, 50)}".`);
}
