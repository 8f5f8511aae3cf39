import { located } from '../errors.ts';
import type { Instruction, Macro, RunOptions } from '../program.ts';
import { type Budget, WAIT_COST_MS } from './budget.ts';
import type { Gate } from './do.ts';
import { fetchReads } from './externals.ts';
import { Machine, type Surroundings } from './machine.ts';
import type { Scope } from './scope.ts';

/** The longest that a macro works before other calls get a turn. */
const SLICE_MS = 10;
const LONGEST_TIMER_MS = 2 ** 30;

export interface Launch extends Surroundings {
  macro: Macro;
  options: RunOptions;
  scope: Scope;
  delayMs: number;
  /** The automacro that started it, if any did. */
  automacro?: string;
  budgets: Budget[];
  isBusy(): boolean;
}

/** A running macro: its delays, its pace, and the ways to hold or end it from outside. */
export class Run {
  readonly #launch: Launch;
  readonly #machine: Machine;
  #paused = false;
  #stopped = false;
  /** Set by `reregister`: it goes on although the application is busy. */
  #ahead = false;
  #chain = 0;
  #line = 0;
  #sliceStart = Date.now();
  #chargedAt = 0;
  #wake = (): void => {};
  readonly #unlessStopped: Gate = (send) => (this.#stopped ? Promise.resolve() : send());

  constructor(launch: Launch) {
    this.#launch = launch;
    this.#machine = new Machine(launch.macro, launch.options, launch.scope, launch);
  }

  isInterruptibleBy(automacro: string): boolean {
    const { exclusive, self_interruptible } = this.#machine.options;
    if (automacro === this.#launch.automacro && !self_interruptible) return false;
    return !exclusive && this.#chain === 0;
  }

  describe(): object {
    const { macro, scope } = this.#launch;
    const { exclusive } = this.#machine.options;
    const place = { macro: macro.name, caller: scope.caller, line: this.#line };
    return { ...place, paused: this.#paused, exclusive };
  }

  stop(): void {
    this.#stopped = true;
    this.#wake();
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.#wake();
  }

  busyChanged(): void {
    this.#ahead = false;
    this.#wake();
  }

  /** The application dropped its queue of work, this macro included. */
  orphan(): void {
    const { overrideAI, orphan } = this.#machine.options;
    if (overrideAI) return;
    if (orphan === 'terminate') this.#stopped = true;
    if (orphan === 'terminate_last_call') this.#machine.leave();
    this.#ahead = orphan === 'reregister';
    this.#wake();
  }

  /** Resolves when the macro ends or is stopped. */
  async finish(): Promise<void> {
    const machine = this.#machine;
    let name = machine.macro;
    // Whether a command has run since the last delay.
    let owesDelay = false;
    try {
      await this.#sleep(this.#launch.delayMs);
      for (let step; !this.#stopped && (step = machine.peek());) {
        name = machine.macro;
        this.#line = step.line;
        if (machine.chain !== this.#chain) this.#chain = 0;
        const { op } = step;
        const command = op !== 'jump' && op !== 'unless' && op !== 'switch';
        if (command && owesDelay && this.#chain === 0 && machine.options.macro_delay > 0) {
          owesDelay = false;
          await this.#sleep(machine.options.macro_delay * 1000);
        } else if (this.#isHeld()) await this.#wait();
        else if (Date.now() - this.#sliceStart >= SLICE_MS) await this.#sleep(1);
        else {
          if (step.reads.length > 0 && !(await this.#fetch(step))) continue;
          if (command) this.#chain = machine.chain;
          owesDelay ||= command;
          const pending = machine.execute(step, this.#unlessStopped);
          if (typeof pending === 'number') await this.#sleep(pending);
          else if (pending) await this.#await(pending);
        }
      }
    } catch (error) {
      throw located(`In macro "${name}" at line ${this.#line}`, error);
    } finally {
      this.#charge();
    }
  }

  #isHeld(): boolean {
    if (this.#paused) return true;
    if (this.#chain !== 0 || this.#ahead || this.#machine.options.overrideAI) return false;
    return this.#launch.isBusy();
  }

  /** Says whether the step is still due afterwards. */
  async #fetch(step: Instruction): Promise<boolean> {
    const { scope, ctx } = this.#launch;
    await fetchReads(step.reads, scope, ctx, (_, send) =>
      this.#unlessStopped(() => this.#await(send())),
    );
    return !this.#stopped && this.#machine.peek() === step;
  }

  /** Waits for the host, unless the macro is stopped first. */
  async #await(pending: Promise<unknown>): Promise<unknown> {
    let settled = false;
    const settle = (): void => {
      settled = true;
      this.#wake();
    };
    pending.then(settle, settle);
    while (!settled && !this.#stopped) await this.#wait();
    await this.#sleep(0);
    return this.#stopped ? undefined : pending;
  }

  /** Sleeps for at least `ms`, and for longer if a budget is overdrawn. */
  async #sleep(ms: number): Promise<void> {
    const rest = this.#charge();
    const until = Date.now() + Math.max(ms, rest > 0 ? rest + SLICE_MS : 0);
    while (!this.#stopped && Date.now() < until) await this.#wait(until - Date.now());
  }

  /** Waits until something changes, or for at most `ms`. */
  async #wait(ms?: number): Promise<void> {
    this.#charge(WAIT_COST_MS);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((wake) => {
      this.#wake = wake;
      if (ms !== undefined) timer = setTimeout(wake, Math.min(ms, LONGEST_TIMER_MS));
    });
    clearTimeout(timer);
    this.#sliceStart = Date.now();
  }

  /** Gives the milliseconds to rest. A slice goes on until the macro really waits. */
  #charge(extraMs = 0): number {
    const now = Date.now();
    const spent = Math.max(0, now - Math.max(this.#sliceStart, this.#chargedAt)) + extraMs;
    this.#chargedAt = now;
    return Math.max(...this.#launch.budgets.map((budget) => budget.spend(spent)));
  }
}
