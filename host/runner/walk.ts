import { checkBounds } from '../../sdk/codec/bounds.ts';
import { decode } from '../../sdk/codec/decode.ts';
import { type Carried, frontOf, joined, sizeOf, TAGGED } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Mode, Wanted } from '../../sdk/wire/messages.ts';
import type { Packet, RunnerFailure, Trip, TripEnd } from '../../sdk/wire/protocol.ts';
import type { Caller, Outcome } from './open-calls.ts';
import type { PluginIsolate } from './plugin-isolate.ts';

const wanted: Record<Mode, number> = {
  filter: Wanted.resultOrArgument,
  first: Wanted.result,
  answer: Wanted.result,
  collect: Wanted.result,
  notify: Wanted.nothing,
};

/** Runs the steps of a trip. The value stays encoded from one to the next. */
export class Walk implements Caller {
  readonly #trip: Packet<Trip>;
  readonly #isolates: Map<number, PluginIsolate>;
  readonly #finish: (end: Packet<TripEnd, Carried>) => void;
  readonly #end: Packet<TripEnd, Carried> = {
    head: { done: 0, from: [], stopped: false },
    values: [],
  };
  /** The step that is running, and its traces before that. */
  #isolate!: PluginIsolate;
  #tracesBefore = 0;
  #leftTraces = false;
  #collectedSize = 0;

  constructor(
    trip: Packet<Trip>,
    isolates: Map<number, PluginIsolate>,
    finish: (end: Packet<TripEnd, Carried>) => void,
  ) {
    this.#trip = trip;
    this.#isolates = isolates;
    this.#finish = finish;
  }

  start(): void {
    if (!this.#beginStep()) this.#finish(this.#end);
  }

  settle(outcome: Outcome | undefined): void {
    if (!outcome || !this.#endStep(outcome) || !this.#beginStep()) this.#finish(this.#end);
  }

  /** False if the trip ends here. */
  #beginStep(): boolean {
    const { call, target, mode, steps } = this.#trip.head;
    const [input = '', context] = this.#trip.values;
    const { head, values } = this.#end;
    const isolate = this.#isolates.get(steps[head.done] ?? 0);
    if (!isolate?.alive) return false;
    // A direct turn that is stuck takes the runner with it, so the host must first know of these.
    if (this.#leftTraces && isolate.quick) return false;
    const value = mode === 'filter' ? (values[0] ?? input) : input;
    head.failure = refusal(value, isolate, false);
    if (head.failure) return false;

    this.#isolate = isolate;
    this.#tracesBefore = isolate.traces;
    // An earlier step's result stands if this one fails.
    const last = head.done === steps.length - 1;
    const needed = mode === 'filter' ? values.length > 0 : !last;
    const given = needed ? copyOf(value) : value;
    isolate.call(call, target, wanted[mode], given, context && copyOf(context), this);
    return true;
  }

  /** False if the trip ends here. */
  #endStep(outcome: Outcome): boolean {
    const { mode, steps } = this.#trip.head;
    const { head, values } = this.#end;
    const isolate = this.#isolate;
    // Checked here, so that the next step is not blamed. The host checks what reaches it.
    head.failure =
      'failure' in outcome ? outcome.failure : refusal(outcome.value, isolate, steps.length > 1);
    if (head.failure || 'failure' in outcome) return false;

    if (mode === 'filter' || mode === 'answer' || (mode !== 'notify' && outcome.value !== '')) {
      const place = mode === 'collect' ? values.length : 0;
      values[place] = outcome.value;
      head.from[place] = head.done;
    }
    head.done++;
    head.stopped = outcome.stopped;
    this.#leftTraces ||= isolate.traces > this.#tracesBefore;
    if (mode === 'collect') this.#collectedSize += sizeOf(outcome.value);
    if (head.stopped || (mode === 'first' && values.length > 0)) return false;
    return this.#collectedSize <= isolate.valueLimits.size;
  }
}

function copyOf(value: Carried): Carried {
  return typeof value === 'string'
    ? value
    : { ...value, bytes: value.bytes?.slice() as Uint8Array };
}

function refusal(
  value: Carried,
  isolate: PluginIsolate,
  parse: boolean,
): RunnerFailure | undefined {
  try {
    // Plain JSON comes from the engine's own JSON.stringify, which a plugin cannot corrupt.
    if (parse && frontOf(value)[0] === TAGGED) decode(joined(value), isolate.valueLimits);
    else checkBounds(value, isolate.valueLimits);
    return undefined;
  } catch (error) {
    if (!(error instanceof PlugpenError)) throw error;
    return {
      code: error.code === 'VALUE_TOO_LARGE' ? error.code : 'VALUE_INVALID',
      message: error.message,
    };
  }
}
