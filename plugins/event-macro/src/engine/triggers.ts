import type { PluginEvent } from 'plugpen/sdk';
import { invalid, located } from '../errors.ts';
import { WAIT_COST_MS } from '../interpreter/budget.ts';
import { holds } from '../interpreter/conditions.ts';
import { fetchReads, type MacroContext } from '../interpreter/externals.ts';
import type { Scope } from '../interpreter/scope.ts';
import { parameters } from '../parameters.ts';
import type { Automacro } from '../program.ts';
import type { Runs } from './runs.ts';
import { fits } from './wildcard.ts';

const POLL_MS = 100;

export interface Trigger {
  readonly auto: Automacro;
  enabled: boolean;
  fired: number;
  readyAt: number;
}

export interface Owner {
  readonly ctx: MacroContext;
  readonly runs: Runs;
  mode: string;
  checking: 'resume' | 'force_stop' | 'force_start';
  newScope(): Scope;
  fire(auto: Automacro, scope: Scope): void;
}

/** Decides when the automacros of one macro file fire. */
export class Triggers {
  readonly all: Trigger[];
  readonly #owner: Owner;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  constructor(automacros: Automacro[], owner: Owner) {
    this.#owner = owner;
    this.all = automacros.map((auto) => ({
      auto,
      enabled: !auto.parameters.disabled,
      fired: 0,
      readyAt: 0,
    }));
    if (automacros.some(({ event }) => !event)) this.#poll(POLL_MS);
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  find(name: string): Trigger {
    const trigger = this.all.find(({ auto }) => auto.name === name);
    if (trigger) return trigger;
    throw invalid(`There is no automacro "${name}". The list action names those loaded.`);
  }

  /** Gives the names of those that it set. */
  setEnabled(name: string, enabled: boolean): string[] {
    const chosen = name === 'all' ? this.all : [this.find(name)];
    for (const trigger of chosen) trigger.enabled = enabled;
    return chosen.map(({ auto }) => auto.name);
  }

  /** Fires the first automacro that holds: of those on this event, or else of those on none. */
  async check(event?: PluginEvent): Promise<void> {
    const { ctx, runs } = this.#owner;
    const values = new Map<string, Promise<unknown>>();
    for (const trigger of this.all) {
      const { auto } = trigger;
      const concerned = event && auto.event ? fits(event.name, auto.event) : !event && !auto.event;
      if (!concerned || !this.#isReady(trigger)) continue;
      try {
        const scope = { ...this.#owner.newScope(), caller: auto.name, event };
        if (auto.reads.length > 0) await this.#fetch(auto, scope, values);
        if (!this.#isReady(trigger) || !this.#judge(auto, scope)) continue;
        trigger.fired++;
        trigger.readyAt = Date.now() + (auto.parameters.timeout ?? 0) * 1000;
        if (auto.parameters['run-once']) trigger.enabled = false;
        return this.#owner.fire(auto, scope);
      } catch (error) {
        // A state condition would fail again ten times a second.
        if (!event) trigger.enabled = false;
        const place = `In automacro "${auto.name}"${event ? '' : ', which is now disabled'}`;
        runs.report(ctx.log.error, located(place, error).message);
      }
    }
  }

  async describe(name: string): Promise<object> {
    const { auto, enabled, fired } = this.find(name);
    const scope = this.#owner.newScope();
    await this.#fetch(auto, scope, new Map());
    const conditions = auto.conditions.map(({ text, condition }) => ({
      text,
      holds: holds(condition, scope, NaN),
    }));
    const call = typeof auto.call === 'string' ? auto.call : undefined;
    const { event, parameters } = auto;
    return { name, enabled, fired, call, event, parameters, conditions };
  }

  /** A value that is not set is in no range, so nothing fires before it is first reported. */
  #judge({ conditions }: Automacro, scope: Scope): boolean {
    const start = Date.now();
    const met = conditions.every(({ condition }) => holds(condition, scope, NaN));
    this.#owner.runs.budget.spend(Date.now() - start);
    return met;
  }

  #fetch(auto: Automacro, scope: Scope, values: Map<string, Promise<unknown>>): Promise<void> {
    const { ctx, runs } = this.#owner;
    return fetchReads(auto.reads, scope, ctx.settings.config, (name) => {
      if (!values.has(name)) {
        runs.budget.spend(WAIT_COST_MS);
        values.set(name, ctx.variables.get(name));
      }
      return Promise.resolve(values.get(name));
    });
  }

  #isReady({ auto, enabled, readyAt }: Trigger): boolean {
    const { ctx, runs, mode, checking } = this.#owner;
    if (this.#closed || !enabled || checking === 'force_stop' || Date.now() < readyAt) return false;
    const modes = auto.parameters.CheckOnAI ?? parameters.CheckOnAI.read(ctx.settings.CheckOnAI);
    if (!modes?.includes(mode)) return false;
    return checking === 'force_start' || [...runs.all].every((run) => run.interruptible);
  }

  #poll(ms: number): void {
    this.#timer = setTimeout(async () => {
      await this.check();
      if (!this.#closed) this.#poll(POLL_MS + this.#owner.runs.budget.spend(WAIT_COST_MS));
    }, ms);
  }
}
