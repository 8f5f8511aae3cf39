import type { Carried } from '../../sdk/codec/encoded.ts';
import type { Limits } from '../../sdk/limits.ts';
import type { RunnerFailure } from '../../sdk/wire/protocol.ts';
import { ListMap } from '../sandbox/wire/list-map.ts';

export type Outcome = { value: Carried; stopped: boolean } | { failure: RunnerFailure };

/** Hears how a call ended. There is no outcome if it was cut, which is as if it had not run. */
export interface Caller {
  settle(outcome: Outcome | undefined): void;
}

interface Call {
  cpuLeftMs: number;
  /** Set at its first turn, so that waiting behind other calls does not count. */
  deadline: number | undefined;
  /** What the clock of `heldUpMs` showed then. */
  heldUpBefore: number;
  caller: Caller;
}

/** The calls that one isolate has yet to answer, oldest first. */
export class OpenCalls {
  readonly #limits: Limits;
  readonly #calls = new ListMap<number, Call>();
  readonly #heldUpMs: () => number;
  #answers: [id: number, outcome: Outcome][] = [];

  /** `heldUpMs` is a clock that runs while other plugins hold this one up. */
  constructor(limits: Limits, heldUpMs: () => number) {
    this.#heldUpMs = heldUpMs;
    this.#limits = limits;
  }

  get size(): number {
    return this.#calls.size;
  }

  /** Whether any call has begun. They begin in order, so the oldest tells. */
  get begun(): boolean {
    return this.#calls.values[0]?.deadline !== undefined;
  }

  has(id: number | undefined): id is number {
    return this.#calls.has(id ?? 0);
  }

  /**
   * Takes CPU time from a call's budget, and says whether there was enough. Calls that await one
   * promise all go on in one turn, so `pooled` time may draw on the others that have begun.
   */
  spend(id: number, ms: number, pooled: boolean): boolean {
    let owed = pay(this.#calls.get(id), ms);
    if (owed === 0 || !pooled) return owed === 0;
    for (const other of this.#calls.values)
      if (other.deadline !== undefined) owed = pay(other, owed);
    return owed === 0;
  }

  open(id: number, caller: Caller): void {
    const cpuLeftMs = this.#limits.cpuMs;
    this.#calls.add(id, { cpuLeftMs, deadline: undefined, heldUpBefore: 0, caller });
  }

  /** One of the call's turns is running. */
  begin(id: number | undefined): void {
    const call = this.#calls.get(id ?? 0);
    if (!call || call.deadline !== undefined) return;
    call.deadline = performance.now() + this.#limits.timeoutMs;
    call.heldUpBefore = this.#heldUpMs();
  }

  heldUpMs(id: number): number {
    return this.#heldUpMs() - (this.#calls.get(id)?.heldUpBefore ?? Infinity);
  }

  beganAt(id: number): number {
    return (this.#calls.get(id)?.deadline ?? Infinity) - this.#limits.timeoutMs;
  }

  /** An answer waits for `release` at the end of its turn, so a call answers for all that it ran. */
  answer(id: number, outcome: Outcome): void {
    this.#answers.push([id, outcome]);
  }

  release(): void {
    if (this.#answers.length === 0) return;
    for (const [id, outcome] of this.#answers) this.settle(id, outcome);
    this.#answers = [];
  }

  overdue(now: number): number | undefined {
    return now > (this.#calls.values[0]?.deadline ?? Infinity) ? this.#calls.keys[0] : undefined;
  }

  settle(id: number, outcome: Outcome | undefined): void {
    this.#calls.take(id)?.caller.settle(outcome);
  }

  settleAll(outcome: Outcome | undefined): void {
    for (const id of this.#calls.keys.slice()) this.settle(id, outcome);
  }
}

/** Gives what is still owed. */
function pay(call: Call | undefined, ms: number): number {
  if (!call) return ms;
  const paid = Math.min(ms, call.cpuLeftMs);
  call.cpuLeftMs -= paid;
  return ms - paid;
}
