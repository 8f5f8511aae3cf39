import type { PluginEvent } from 'plugpen/sdk';
import { invalid, located } from '../errors.ts';
import { WAIT_COST_MS } from '../interpreter/budget.ts';
import { holds } from '../interpreter/conditions.ts';
import type { MacroContext } from '../interpreter/context.ts';
import { fetchReads } from '../interpreter/externals.ts';
import type { Scope } from '../interpreter/scope.ts';
import { wordHolds } from '../interpreter/word-condition.ts';
import { limits } from '../limits.ts';
import { parameters } from '../parameters.ts';
import type { Automacro, External } from '../program.ts';
import type { Runs } from './runs.ts';
import { fits } from './wildcard.ts';

const POLL_MS = 100;
/** How long a state automacro rests after the host failed to answer for it. */
const RETRY_MS = 5_000;

/** The answers of the host within one check, and the time after which it waits for no more. */
interface Answers {
  byKey: Map<string, Promise<unknown>>;
  until: number;
}

/** A failure that may pass, unlike a fault in the macro file. */
class Unanswered extends Error {}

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
    const answers = answersWithin(event ? limits.eventMs : Infinity);
    for (const trigger of this.all) {
      const { auto } = trigger;
      const concerned = event && auto.event ? fits(event.name, auto.event) : !event && !auto.event;
      if (!concerned || !this.#isReady(trigger)) continue;
      try {
        const scope = { ...this.#owner.newScope(), caller: auto.name, event };
        const words = this.#wordsHold(auto.conditions, scope, answers);
        if (!(typeof words === 'boolean' ? words : await words)) continue;
        if (auto.reads.length > 0) await this.#fetch(auto.reads, scope, answers);
        if (!this.#isReady(trigger) || !this.#judge(auto, scope)) continue;
        trigger.fired++;
        trigger.readyAt = Date.now() + (auto.parameters.timeout ?? 0) * 1000;
        if (auto.parameters['run-once']) trigger.enabled = false;
        return this.#owner.fire(auto, scope);
      } catch (error) {
        // A state condition would fail again ten times a second.
        const disable = !event && !(error instanceof Unanswered);
        if (disable) trigger.enabled = false;
        else if (!event) trigger.readyAt = Date.now() + RETRY_MS;
        const place = `In automacro "${auto.name}"${disable ? ', which is now disabled' : ''}`;
        runs.report(ctx.log.error, located(place, error).message);
      }
    }
  }

  async describe(name: string): Promise<object> {
    const { auto, enabled, fired } = this.find(name);
    const scope = this.#owner.newScope();
    const reads = [...auto.conditions.flatMap(({ reads }) => reads), ...auto.reads];
    await this.#fetch(reads, scope, answersWithin(limits.eventMs));
    const conditions = auto.conditions.map(({ text, condition }) => ({
      text,
      holds: condition.kind === 'word' ? wordHolds(condition, scope) : holds(condition, scope, NaN),
    }));
    const call = typeof auto.call === 'string' ? auto.call : undefined;
    const { event, parameters } = auto;
    return { name, enabled, fired, call, event, parameters, conditions };
  }

  /**
   * Judges the conditions of the vocabulary in order, and asks for no more once one fails. It gives
   * a promise only if it must ask, so that other automacros fire in the order of their events.
   */
  #wordsHold(
    lines: Automacro['conditions'],
    scope: Scope,
    answers: Answers,
  ): boolean | Promise<boolean> {
    for (const [index, { condition, reads }] of lines.entries()) {
      if (condition.kind !== 'word') continue;
      const met = (): boolean => this.#charged(() => wordHolds(condition, scope));
      if (reads.length > 0)
        return this.#fetch(reads, scope, answers).then(
          () => met() && this.#wordsHold(lines.slice(index + 1), scope, answers),
        );
      if (!met()) return false;
    }
    return true;
  }

  /** A value that is not set is in no range, so nothing fires before it is first reported. */
  #judge({ conditions }: Automacro, scope: Scope): boolean {
    return this.#charged(() =>
      conditions.every(
        ({ condition }) => condition.kind === 'word' || holds(condition, scope, NaN),
      ),
    );
  }

  #charged(judge: () => boolean): boolean {
    const start = Date.now();
    const met = judge();
    this.#owner.runs.budget.spend(Date.now() - start);
    return met;
  }

  #fetch(reads: External[], scope: Scope, { byKey, until }: Answers): Promise<void> {
    const { ctx, runs } = this.#owner;
    return fetchReads(reads, scope, ctx, (key, send) => {
      if (!byKey.has(key)) {
        runs.budget.spend(WAIT_COST_MS);
        byKey.set(key, inTime(send(), until));
      }
      return Promise.resolve(byKey.get(key));
    });
  }

  #isReady({ auto, enabled, readyAt }: Trigger): boolean {
    const { ctx, runs, mode, checking } = this.#owner;
    if (this.#closed || !enabled || checking === 'force_stop' || Date.now() < readyAt) return false;
    const modes = auto.parameters.CheckOnAI ?? parameters.CheckOnAI.read(ctx.settings.CheckOnAI);
    if (!modes?.includes(mode)) return false;
    return (
      checking === 'force_start' || [...runs.all].every((run) => run.isInterruptibleBy(auto.name))
    );
  }

  #poll(ms: number): void {
    this.#timer = setTimeout(async () => {
      await this.check();
      if (!this.#closed) this.#poll(POLL_MS + this.#owner.runs.budget.spend(WAIT_COST_MS));
    }, ms);
  }
}

function answersWithin(ms: number): Answers {
  return { byKey: new Map(), until: Date.now() + ms };
}

/** One service that hangs must not hold up every automacro for good. */
function inTime(answer: Promise<unknown>, until: number): Promise<unknown> {
  const ms = Math.max(0, Math.min(limits.answerMs, until - Date.now()));
  return new Promise((resolve, reject) => {
    const fail = (message: string): void => reject(new Unanswered(message));
    const timer = setTimeout(fail, ms, `No answer came in ${ms} ms.`);
    answer.then(resolve, (error: Error) => fail(error.message)).finally(() => clearTimeout(timer));
  });
}
