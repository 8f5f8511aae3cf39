import { z } from 'zod';
import { encode } from '../../sdk/codec/encode.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { eventNameSchema } from '../../sdk/names.ts';
import { TokenBucket } from '../../sdk/token-bucket.ts';
import { emitOptionsSchema } from '../bus/options.ts';
import type { Parts } from '../parts.ts';
import type { Request } from '../supervisor/request.ts';
import type { Plugin } from '../supervisor/plugin.ts';
import { type Capability, method, perIsolate } from './capability.ts';

const BURST_SECONDS = 10;

export function eventsCapability({ bus }: Parts): Capability {
  const budgets = new WeakMap<Plugin, TokenBucket>();
  /** What ends each enduring event of an isolate. */
  const enduringOf = perIsolate<() => void>((end) => end());

  function spend({ plugin }: Request): void {
    const { eventsPerSecond } = plugin.program.limits;
    const budget =
      budgets.get(plugin) ?? new TokenBucket(eventsPerSecond * BURST_SECONDS, eventsPerSecond);
    budgets.set(plugin, budget);
    if (budget.take(1, performance.now())) return;
    throw new PlugpenError(
      'QUOTA_EXCEEDED',
      `More than ${eventsPerSecond} events a second (limits.eventsPerSecond).`,
    );
  }

  return {
    'events.emit': method({
      args: emitOptionsSchema.safeExtend({
        name: eventNameSchema,
        payload: z.unknown().optional(),
      }),
      missing: () => undefined,
      async serve({ name: given, payload, immediate, enduring, delayMs }, request) {
        // The guest keeps the timer, and asks now only so that a wrong argument is told at once.
        if (delayMs !== undefined) return '';
        const { plugin } = request;
        const { manifest, limits } = plugin.program;
        const prefix = `${manifest.plugpen.eventPrefix ?? plugin.name}.`;
        const name = given.startsWith(prefix) ? given : prefix + given;
        const emission = { name, payload, source: plugin.name, origin: request.nested() };
        spend(request);
        request.noteEffect();
        if (immediate) return encode(await bus.emitNow(emission), plugin.valueLimits);
        if (!enduring) {
          bus.queue(emission);
          return '';
        }

        const open = enduringOf(request);
        if (open.size >= limits.timers) {
          throw new PlugpenError(
            'QUOTA_EXCEEDED',
            `More than ${limits.timers} enduring events (limits.timers).`,
          );
        }
        const { id, end } = bus.begin(emission);
        open.set(id, end);
        return String(id);
      },
    }),

    'events.end': method({
      args: z.object({ id: z.int() }),
      missing: () => undefined,
      async serve({ id }, request) {
        const open = enduringOf(request);
        open.get(id)?.();
        open.delete(id);
        return '';
      },
    }),
  };
}
