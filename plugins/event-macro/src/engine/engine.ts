import type { PluginEvent } from 'plugpen/sdk';
import { invalid } from '../errors.ts';
import type { MacroContext } from '../interpreter/context.ts';
import { findMacro } from '../interpreter/machine.ts';
import type { Scope } from '../interpreter/scope.ts';
import { textOf, valueOf } from '../interpreter/substitute.ts';
import { toValue } from '../interpreter/values.ts';
import type { Variables } from '../interpreter/variables.ts';
import { type Automacro, type Macro, modes, type Program, type RunOptions } from '../program.ts';
import { type Request, Runs } from './runs.ts';
import { type Owner, Triggers } from './triggers.ts';

export interface RunInput extends Partial<RunOptions> {
  macro: string;
  args?: (string | number | boolean)[];
}

/** The loaded macro file, its variables, and what the application has reported. */
export class Engine implements Owner {
  /** The context of `start`, which background macros use since they outlive their calls. */
  readonly ctx: MacroContext;
  readonly variables: Variables;
  readonly runs = new Runs();
  program: Program;
  triggers: Triggers;
  mode = 'auto';
  checking: Owner['checking'] = 'resume';
  /** Why the stored macro file is not loaded, if it is not. */
  problem: string | undefined;
  #lastCaller: string | undefined;

  constructor(ctx: MacroContext, program: Program, variables: Variables) {
    this.ctx = ctx;
    this.variables = variables;
    this.program = program;
    this.triggers = new Triggers(program.automacros, this);
  }

  replace(program: Program): void {
    this.runs.stop();
    this.triggers.close();
    this.problem = undefined;
    this.program = program;
    this.triggers = new Triggers(program.automacros, this);
  }

  newScope(): Scope {
    const { subs, assigned, ranged } = this.program;
    const { dialect } = this.ctx.settings;
    const fresh = { fetched: new Map(), last: new Map(), params: [], match: [] };
    return {
      variables: this.variables,
      subs,
      assigned,
      ranged,
      dialect,
      caller: this.#lastCaller,
      ...fresh,
    };
  }

  /** What it takes to run a macro that an action names. */
  prepare({ macro, args = [], ...options }: RunInput, ctx: MacroContext): Request {
    if (this.problem) throw invalid(this.problem);
    const params = args.map((arg) => toValue(arg) ?? '');
    const scope = { ...this.newScope(), params };
    const given = { macro_delay: ctx.settings.macro_delay, ...options };
    return this.#request(findMacro(this.program, macro), given, scope, ctx);
  }

  fire({ name, call, args, parameters, sets }: Automacro, scope: Scope): void {
    this.runs.stop();
    this.#lastCaller = name;
    for (const [variable, value] of sets) this.variables.setScalar(variable, valueOf(value, scope));
    scope.params = args.map((arg) => textOf(arg, scope));
    const macro = typeof call === 'string' ? findMacro(this.program, call) : call;
    const request = this.#request(macro, parameters, scope, this.ctx);
    this.runs.background({ ...request, automacro: name, delayMs: (parameters.delay ?? 0) * 1000 });
  }

  async receive(event: PluginEvent): Promise<void> {
    // A plugin could take the prefix "Macro", but only the application may steer.
    if (event.source === undefined) this.#steer(event);
    await this.triggers.check(event);
  }

  #steer({ name, payload }: PluginEvent): void {
    if (name === 'Macro.Mode') {
      const mode = modes.find((known) => known === payload);
      if (!mode) throw invalid(`The payload of Macro.Mode must be one of ${modes.join(', ')}.`);
      this.mode = mode;
    } else if (name === 'Macro.Busy') {
      if (typeof payload !== 'boolean')
        throw invalid('The payload of Macro.Busy must be true or false.');
      this.runs.busy = payload;
    } else if (name === 'Macro.Clear') {
      for (const run of this.runs.all) run.orphan();
    }
  }

  #request(macro: Macro, given: Partial<RunOptions>, scope: Scope, ctx: MacroContext): Request {
    const options = {
      repeat: given.repeat ?? 1,
      macro_delay: given.macro_delay ?? 1,
      exclusive: Boolean(given.exclusive),
      self_interruptible: given.self_interruptible ?? scope.dialect === 'manual',
      overrideAI: Boolean(given.overrideAI),
      orphan: given.orphan ?? ctx.settings.orphan,
    };
    const { program, triggers } = this;
    const setLocked = (name: string, locked: boolean): void =>
      void triggers.setEnabled(name, !locked);
    return { macro, options, scope, ctx, program, setLocked, delayMs: 0 };
  }
}
