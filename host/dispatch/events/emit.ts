import type { Emit } from '../../../sdk/api/events.ts';
import { emitOptionsSchema } from '../../../sdk/capabilities/events.ts';
import { decodeTrusted } from '../../../sdk/codec/decode.ts';
import { encode } from '../../../sdk/codec/encode.ts';
import { eventNameSchema } from '../../../sdk/parsing/names.ts';
import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import { tooDeep } from '../../ground/errors.ts';
import type { Notifications } from '../../ground/notifications.ts';
import { largestValue, limitsFor } from '../../ground/options/limits.ts';
import type { Options } from '../../ground/options/options.ts';
import type { Work } from '../../ground/work.ts';
import { currentLineage } from '../chains/lineage.ts';
import type { Bus } from './bus.ts';

interface Needs {
  options: Options;
  notifications: Notifications;
  work: Work;
  bus: Bus;
}

/** The application's `emit`, which may use any name. */
export function applicationEmit({ bus, work, options, notifications }: Needs): Emit {
  const { callDepth } = limitsFor(options);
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
        bus.queue({ name, payload: decodeTrusted(frozen), source: undefined, lineage: undefined }),
      );
    }

    const outer = currentLineage();
    const lineage = outer && { ...outer, depth: outer.depth + 1 };
    if (lineage && lineage.depth > callDepth) {
      if (immediate || enduring) throw tooDeep(callDepth);
      // Few await a queued event, and a plugin's loop must not become an unhandled rejection.
      return notifications.emit('pluginError', tooDeep(callDepth));
    }
    const emission = { name, payload, source: undefined, lineage };
    if (immediate) return bus.emitNow(emission);
    if (!enduring) return bus.queue(emission);
    const { end } = bus.begin(emission);
    return { end: async () => end() };
  };
  return ((name: string, payload?: unknown, how = {}) =>
    work.run(() => emit(name, payload, how))) as Emit;
}
