import type { Parts } from '../parts.ts';
import type { Observer } from '../supervisor/observer.ts';

/** Passes what the supervisor sees to the parts that act on it. They need not exist until then. */
export function observerOf(parts: Parts): Observer {
  return {
    log: ({ name }, level, message) => parts.events.emit('log', { plugin: name, level, message }),
    stray: (error) => parts.events.emit('pluginError', error),
    called(plugin, failed) {
      const counters = parts.meter.of(plugin);
      counters.calls++;
      if (failed) counters.errors++;
    },
    used(plugin, cpuMs, memoryBytes) {
      const counters = parts.meter.of(plugin);
      counters.cpuMs += cpuMs;
      if (memoryBytes !== undefined) counters.memoryBytes = memoryBytes;
    },
    lost(plugin) {
      parts.meter.of(plugin).restarts++;
      parts.activation.restart(plugin.name);
    },
    moved: (plugin) => parts.activation.restart(plugin.name),
    breached(plugin, error) {
      parts.meter.of(plugin).breaches++;
      parts.discipline.breached(plugin, error);
    },
    broughtDown: (plugin) => parts.discipline.broughtDown(plugin),
  };
}
