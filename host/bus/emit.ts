import { decodeTrusted } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Emit } from '../../sdk/events.ts';
import { eventNameSchema } from '../../sdk/names.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import { currentOrigin } from '../calls/origin.ts';
import { largestValue } from '../options.ts';
import type { Parts } from '../parts.ts';
import { emitOptionsSchema } from './bus.ts';

/** The application's `emit`, which may use any name. */
export function applicationEmit({ bus, work, options }: Parts): Emit {
  const emit = async (given: string, payload: unknown, how: unknown): Promise<unknown> => {
    const name = parseOrThrow(eventNameSchema, given, 'ARGUMENT_INVALID', "The event's name");
    const { immediate, enduring, delayMs } = parseOrThrow(
      emitOptionsSchema,
      how,
      'ARGUMENT_INVALID',
      'The options',
    );
    const emission = { name, payload, source: undefined, origin: currentOrigin() };
    if (immediate) return bus.emitNow(emission);
    if (enduring) {
      const { end } = bus.begin(emission);
      return { end: async () => end() };
    }
    if (delayMs === undefined) return bus.queue(emission);
    const frozen = encode(payload, largestValue(options));
    return work.later(delayMs, async () =>
      bus.queue({ ...emission, payload: decodeTrusted(frozen) }),
    );
  };
  return ((name: string, payload?: unknown, how = {}) =>
    work.run(() => emit(name, payload, how))) as Emit;
}
