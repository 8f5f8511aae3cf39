import type { Notifications } from '../ground/notifications.ts';
import type { Observer } from '../sandbox/observer.ts';
import type { Meter } from './meter.ts';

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
      counters.calls++;
      if (failed) counters.errors++;
    },
    used(plugin, cpuMs, memoryBytes) {
      const counters = meter.of(plugin);
      counters.cpuMs += cpuMs;
      if (memoryBytes !== undefined) counters.memoryBytes = memoryBytes;
    },
    lost(plugin) {
      meter.of(plugin).restarts++;
      ended(plugin.name);
    },
    moved: (plugin) => ended(plugin.name),
    breached(plugin, error, handovers) {
      meter.of(plugin).breaches++;
      breached(plugin, error, handovers);
    },
    broughtDown,
  };
}
