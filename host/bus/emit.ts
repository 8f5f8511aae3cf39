import { decodeTrusted } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Emit } from '../../sdk/events.ts';
import { eventNameSchema } from '../../sdk/names.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import { currentOrigin, tooDeep } from '../calls/origin.ts';
import { confinementOf, largestValue } from '../options.ts';
import type { Parts } from '../parts.ts';
import { emitOptionsSchema } from './options.ts';

/** The application's `emit`, which may use any name. */
export function applicationEmit({ bus, work, options, events }: Parts): Emit {
  const { callDepth } = confinementOf(options).limits;
  const emit = async (given: string, payload: unknown, how: unknown): Promise<unknown> => {
    const name = parseOrThrow(eventNameSchema, given, 'ARGUMENT_INVALID', "The event's name");
    const { immediate, enduring, delayMs } = parseOrThrow(
      emitOptionsSchema,
      how,
      'ARGUMENT_INVALID',
      'The options',
    );
    if (delayMs !== undefined) {
      const frozen = encode(payload, largestValue(options));
      return work.later(delayMs, async () =>
        bus.queue({ name, payload: decodeTrusted(frozen), source: undefined, origin: undefined }),
      );
    }

    const outer = currentOrigin();
    const origin = outer && { ...outer, depth: outer.depth + 1 };
    if (origin && origin.depth > callDepth) {
      if (immediate || enduring) throw tooDeep(callDepth);
      // Few await a queued event, and a plugin's loop must not become an unhandled rejection.
      return events.emit('pluginError', tooDeep(callDepth));
    }
    const emission = { name, payload, source: undefined, origin };
    if (immediate) return bus.emitNow(emission);
    if (!enduring) return bus.queue(emission);
    const { end } = bus.begin(emission);
    return { end: async () => end() };
  };
  return ((name: string, payload?: unknown, how = {}) =>
    work.run(() => emit(name, payload, how))) as Emit;
}
