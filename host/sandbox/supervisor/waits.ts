import type { Call } from '../call.ts';
import type { Plugin } from '../plugin.ts';
import type { Resident, Slot } from './slot.ts';

/** Knows who waits for a plugin to start or to be replaced, so that no circle of them can form. */
export class Waits {
  readonly #slots: Map<Plugin, Slot>;
  /** Only the calls that some instance is waiting for. */
  readonly #nested = new Set<{ plugin: Plugin; instances: number[] }>();

  constructor(slots: Map<Plugin, Slot>) {
    this.#slots = slots;
  }

  async wait<T>(plugin: Plugin, { lineage }: Call, work: Promise<T>): Promise<T> {
    const entry = { plugin, instances: lineage?.instances ?? [] };
    if (entry.instances.length > 0) this.#nested.add(entry);
    plugin.waiting++;
    try {
      return await work;
    } finally {
      plugin.waiting--;
      this.#nested.delete(entry);
    }
  }

  /** The plugin's isolate, if it waits for this call, be it by way of another plugin's start. */
  reentry(plugin: Plugin, call: Call): Resident | undefined {
    const slot = this.#slots.get(plugin);
    if (!slot || !call.lineage?.instances.length) return undefined;
    if (slot.ready && !plugin.successor) return slot.ready;
    return slot.awaiting(this.#widened(call));
  }

  /**
   * For a plugin that is being changed: the part of that change which waits for this call. It is a
   * run of a lifecycle function, or the plugin starting with its new settings.
   */
  changer(plugin: Plugin, call: Call): Plugin | undefined {
    if (!call.lineage?.instances.length) return undefined;
    const widened = this.#widened(call);
    for (const [other, slot] of this.#slots) {
      const { trial, space } = other.program;
      const changes = trial ? space !== '' : other !== plugin && other.name === plugin.name;
      if (changes && slot.awaiting(widened)) return other;
    }
    return undefined;
  }

  /** Whoever waits for a plugin also waits for the calls that the plugin waits for. */
  #widened(call: Call): Call {
    const instances = [...(call.lineage?.instances ?? [])];
    const widened = { ...call, lineage: call.lineage && { ...call.lineage, instances } };
    for (let known = 0; known < instances.length;) {
      known = instances.length;
      for (const entry of this.#nested) {
        if (this.#slots.get(entry.plugin)?.awaiting(widened))
          instances.push(...entry.instances.filter((id) => !instances.includes(id)));
      }
    }
    return widened;
  }
}
