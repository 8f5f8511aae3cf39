import type { Notifications } from '../ground/notifications.ts';
import type { Observer } from '../sandbox/observer.ts';
import type { Meter } from './meter.ts';
import { tallyOf } from './tally.ts';

interface Needs extends Pick<Observer, 'breached' | 'broughtDown'> {
  notifications: Notifications;
  meter: Meter;
  /** The plugin's isolate has ended, though the plugin is still wanted. */
  ended(plugin: string): void;
}

/** Counts and reports what the supervisor sees, and passes on what needs acting upon. */
export function observerOf({
  notifications,
  meter,
  ended,
  breached,
  broughtDown,
}: Needs): Observer {
  return {
    log: ({ name }, level, message) => notifications.emit('log', { plugin: name, level, message }),
    stray: (error) => notifications.emit('pluginError', error),
    called(plugin, failed) {
      const counters = meter.of(plugin);
      const tally = tallyOf(plugin);
      counters.calls++;
      tally.calls++;
      if (!failed) return;
      counters.errors++;
      tally.errors++;
    },
    used(plugin, cpuMs, memoryBytes) {
      for (const counters of [meter.of(plugin), tallyOf(plugin)]) {
        counters.cpuMs += cpuMs;
        if (memoryBytes !== undefined) counters.memoryBytes = memoryBytes;
      }
    },
    lost(plugin) {
      meter.of(plugin).restarts++;
      tallyOf(plugin).restarts++;
      ended(plugin.name);
    },
    moved: (plugin) => ended(plugin.name),
    breached(plugin, error, handovers) {
      meter.of(plugin).breaches++;
      tallyOf(plugin).breaches++;
      breached(plugin, error, handovers);
    },
    broughtDown,
  };
}
