import { checkBounds } from '../../sdk/codec/bounds.ts';
import { decode } from '../../sdk/codec/decode.ts';
import { type Encoded, sizeOf, TAGGED, textOf } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { valueLimits } from '../../sdk/limits.ts';
import { type Mode, Wanted } from '../../sdk/wire/messages.ts';
import type { Packet, RunnerFailure, Trip, TripEnd } from '../../sdk/wire/protocol.ts';
import type { PluginIsolate } from './plugin-isolate.ts';

const wanted: Record<Mode, number> = {
  filter: Wanted.resultOrArgument,
  first: Wanted.result,
  answer: Wanted.result,
  collect: Wanted.result,
  notify: Wanted.nothing,
};

/** Runs the steps of a chain. The value stays encoded from one to the next. */
export async function walk(
  { head: trip, values: [input = '', context] }: Packet<Trip>,
  isolates: Map<number, PluginIsolate>,
): Promise<Packet<TripEnd>> {
  const { call, target, mode, steps } = trip;
  const end: Packet<TripEnd> = { head: { done: 0, from: [], stopped: false }, values: [] };
  const { head, values } = end;
  let collectedSize = 0;

  for (const instance of steps) {
    const isolate = isolates.get(instance);
    if (!isolate?.alive) break;
    const value = mode === 'filter' ? (values[0] ?? input) : input;
    head.failure = refusal(value, isolate, false);
    if (head.failure) break;

    const outcome = await isolate.call(call, target, wanted[mode], value, context);
    if ('failure' in outcome) {
      head.failure = outcome.failure;
      break;
    }
    // Checked here, so that the next step is not blamed. The host checks what reaches it.
    head.failure = refusal(outcome.value, isolate, steps.length > 1);
    if (head.failure) break;

    if (mode === 'filter' || mode === 'answer' || (mode !== 'notify' && outcome.value !== '')) {
      const place = mode === 'collect' ? values.length : 0;
      values[place] = outcome.value;
      head.from[place] = head.done;
    }
    head.done++;
    head.stopped = outcome.stopped;
    if (mode === 'collect') collectedSize += sizeOf(outcome.value);
    if (head.stopped || (mode === 'first' && values.length > 0)) break;
    if (collectedSize > valueLimits(isolate.limits).size) break;
  }
  return end;
}

function refusal(
  value: Encoded,
  isolate: PluginIsolate,
  parse: boolean,
): RunnerFailure | undefined {
  try {
    // Plain JSON comes from the engine's own JSON.stringify, which a plugin cannot corrupt.
    if (parse && textOf(value)[0] === TAGGED) decode(value, valueLimits(isolate.limits));
    else checkBounds(value, valueLimits(isolate.limits));
    return undefined;
  } catch (error) {
    if (!(error instanceof PlugpenError)) throw error;
    return {
      code: error.code === 'VALUE_TOO_LARGE' ? error.code : 'VALUE_INVALID',
      message: error.message,
    };
  }
}
