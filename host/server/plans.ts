/** A change in two requests: the first makes the plan, and the second approves exactly that. */
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Caller } from '../manage/caller.ts';
import type { ChangeOptions, Plan } from '../manage/change/types.ts';
import type { Streams } from './stream.ts';

const LIFETIME_MS = 10 * 60_000;
/** For each caller, both waiting and being made. A plan holds its bundle in memory. */
const MAX_PLANS = 16;

export const planRequestSchema = z.discriminatedUnion('operation', [
  z.strictObject({
    operation: z.enum(['install', 'update', 'rollback']),
    spec: z.string().min(1).max(4096),
  }),
  z.strictObject({ operation: z.literal('sync'), set: z.unknown() }),
]);

interface Proposal {
  plan: Plan | Plan[];
  carryOut(): Promise<Plan | Plan[]>;
}

interface Entry {
  owner: string;
  controller: AbortController;
  expiry?: NodeJS.Timeout;
  /** Missing while the plan is being made. */
  proposal?: Proposal;
}

export class Plans {
  readonly #entries = new Map<string, Entry>();
  readonly #streams: Streams;

  constructor(closing: AbortSignal, streams: Streams) {
    this.#streams = streams;
    closing.addEventListener('abort', () => {
      for (const id of this.#entries.keys()) this.#drop(id);
    });
  }

  /** `left` aborts when the client has gone, and so will never learn the id. */
  async make(
    caller: Caller,
    owner: string,
    request: z.output<typeof planRequestSchema>,
    left: AbortSignal,
  ): Promise<{ id: string; plan: Plan | Plan[] }> {
    this.#makeRoom(owner);
    const id = randomUUID();
    const entry: Entry = { owner, controller: new AbortController() };
    const drop = (): void => this.#drop(id);
    const options: ChangeOptions = {
      signal: entry.controller.signal,
      onProgress: (progress) => this.#streams.progress(owner, progress),
    };
    this.#entries.set(id, entry);
    left.addEventListener('abort', drop);
    try {
      entry.proposal = await (request.operation === 'sync'
        ? proposeSync(caller, request.set, options)
        : park(
            (approve) => caller[request.operation](request.spec, { ...options, approve }),
            entry.controller.signal,
          ));
      // The host may have closed, and dropped it, meanwhile.
      if (this.#entries.has(id)) entry.expiry = setTimeout(drop, LIFETIME_MS).unref();
      return { id, plan: entry.proposal.plan };
    } catch (error) {
      drop();
      throw error;
    } finally {
      left.removeEventListener('abort', drop);
    }
  }

  approve(id: string, owner: string): Promise<Plan | Plan[]> {
    const proposal = this.#require(id, owner);
    this.#forget(id);
    return proposal.carryOut();
  }

  discard(id: string, owner: string): void {
    this.#require(id, owner);
    this.#drop(id);
  }

  /** Plans that a closed tab left behind must not lock their caller out, so the oldest goes. */
  #makeRoom(owner: string): void {
    const own = [...this.#entries].filter(([, entry]) => entry.owner === owner);
    if (own.length < MAX_PLANS) return;
    const [oldest] = own.find(([, entry]) => entry.proposal) ?? [];
    if (oldest !== undefined) return this.#drop(oldest);
    throw new PlugpenError('QUOTA_EXCEEDED', `${MAX_PLANS} plans are already being made.`, {
      hint: 'Wait for one of them.',
    });
  }

  #require(id: string, owner: string): Proposal {
    const entry = this.#entries.get(id);
    if (entry?.owner === owner && entry.proposal) return entry.proposal;
    throw new PlugpenError('NOT_FOUND', "The plan is used, expired or not this caller's.", {
      hint: 'Make a new plan.',
    });
  }

  #drop(id: string): void {
    this.#entries.get(id)?.controller.abort();
    this.#forget(id);
  }

  #forget(id: string): void {
    clearTimeout(this.#entries.get(id)?.expiry);
    this.#entries.delete(id);
  }
}

/** The operation waits in `approve` with the artifact that it built, so nothing is fetched again. */
function park(
  start: (approve: ChangeOptions['approve']) => Promise<Plan>,
  signal: AbortSignal,
): Promise<Proposal> {
  return new Promise((propose, fail) => {
    const outcome = start(
      (plan) =>
        new Promise<boolean>((decide) => {
          if (signal.aborted) return decide(false);
          signal.addEventListener('abort', () => decide(false));
          propose({
            plan,
            carryOut() {
              decide(true);
              return outcome;
            },
          });
        }),
    );
    // An operation that would change nothing ends without asking.
    outcome.then((plan) => propose({ plan, carryOut: () => outcome }), fail);
  });
}

/** A set pins what goes into each bundle, and the second run may do only what the first showed. */
async function proposeSync(
  caller: Caller,
  set: unknown,
  options: ChangeOptions,
): Promise<Proposal> {
  const shown = await caller.sync(set, { ...options, dryRun: true });
  const approve = (plan: Plan): boolean => shown.some((one) => isDeepStrictEqual(one, plan));
  return { plan: shown, carryOut: () => caller.sync(set, { ...options, approve }) };
}
