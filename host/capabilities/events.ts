import { TokenBucket } from '../../sdk/wire/token-bucket.ts';
import type { Bus } from '../dispatch/events/bus.ts';
import { overLimit } from '../ground/errors.ts';
import type { Plugin } from '../sandbox/plugin.ts';
import type { PluginRequest } from '../sandbox/request.ts';
import { type Handlers, perIsolate, reply } from './handlers.ts';

const BURST_SECONDS = 10;

export function eventHandlers(bus: Bus): Handlers<'events.'> {
  const budgets = new WeakMap<Plugin, TokenBucket>();
  /** What ends each enduring event of an isolate. */
  const enduringOf = perIsolate<() => void>((end) => end());

  function spend({ plugin }: PluginRequest): void {
    const { eventsPerSecond } = plugin.program.limits;
    const budget =
      budgets.get(plugin) ?? new TokenBucket(eventsPerSecond * BURST_SECONDS, eventsPerSecond);
    budgets.set(plugin, budget);
    if (budget.take(1, performance.now())) return;
    throw overLimit(plugin.program.limits, 'eventsPerSecond', 'events a second');
  }

  return {
    async 'events.emit'({ name: given, payload, immediate, enduring, delayMs }, request) {
      // The guest keeps the timer, and asks now only so that a wrong argument is told at once.
      if (delayMs !== undefined) return reply();
      const { plugin } = request;
      const { manifest, limits } = plugin.program;
      const prefix = `${manifest.plugpen.eventPrefix ?? plugin.name}.`;
      const name = given.startsWith(prefix) ? given : prefix + given;
      const emission = { name, payload, source: plugin.name, lineage: request.nested() };
      spend(request);
      request.noteEffect();
      if (immediate) return reply(await bus.emitNow(emission), plugin.valueLimits);
      if (!enduring) {
        bus.queue(emission);
        return reply();
      }

      const open = enduringOf(request);
      if (open.size >= limits.timers) throw overLimit(limits, 'timers', 'enduring events');
      const { id, end } = bus.begin(emission);
      open.set(id, end);
      return reply(id);
    },

    async 'events.end'({ id }, request) {
      const open = enduringOf(request);
      open.get(id)?.();
      open.delete(id);
      return reply();
    },
  };
}
