import { PlugpenError } from '../../sdk/errors.ts';
import type { Options } from '../ground/options/options.ts';
import type { Plugin } from './plugin.ts';

/** Input that reached one plugin from or through others. */
export interface Handover {
  receiver: Plugin;
  /** In order of name, and never empty. */
  senders: string[];
}

/** Nothing, if the input is the application's or the receiver's own. */
export function handoverOf(receiver: Plugin, from: readonly string[]): Handover | undefined {
  const senders = [...new Set(from)].filter((name) => name !== receiver.name).sort();
  return senders.length > 0 ? { receiver, senders } : undefined;
}

/** Adds to a breach where the input came from. */
export function withSenders(breach: PlugpenError, handovers: Handover[]): PlugpenError {
  if (handovers.length === 0) return breach;
  const senders = [...new Set(handovers.flatMap((handover) => handover.senders))];
  const message = `${breach.message} Its input came from ${named(senders)}.`;
  const hint = `Check what ${named(senders)} sent. ${breach.hint}`;
  return new PlugpenError(breach.code, message, { plugin: breach.plugin, senders, hint });
}

/**
 * Breaches on other plugins' input. The host cannot tell a costly value from a wasteful receiver, and
 * to charge either side would let the other have it quarantined. So the handover is charged, and is
 * refused while it has as many recent breaches as would quarantine a plugin.
 */
export class Handovers {
  readonly #rule: Options['quarantine'];
  readonly #warn: (plugin: string, message: string) => void;
  /** The times of breaches, by the receiver's name and then by `keyOf`. */
  readonly #breaches = new Map<string, Map<string, number[]>>();

  constructor(rule: Options['quarantine'], warn: (plugin: string, message: string) => void) {
    this.#rule = rule;
    this.#warn = warn;
  }

  /** One breach, in calls with these inputs. It counts once for each that differs. */
  charge(handovers: Handover[]): void {
    for (const [key, handover] of new Map(handovers.map((one) => [keyOf(one), one]))) {
      const { name } = handover.receiver;
      const times = [...this.#recent(handover), performance.now()];
      this.#breaches.set(name, (this.#breaches.get(name) ?? new Map()).set(key, times));
      if (times.length === this.#rule.breaches) this.#warn(name, refusalOf(handover).message);
    }
  }

  /** Whether it may refuse some input for this plugin. */
  watches({ name }: Plugin): boolean {
    return this.#breaches.has(name);
  }

  refusal(receiver: Plugin, from: readonly string[]): PlugpenError | undefined {
    const handover = this.watches(receiver) ? handoverOf(receiver, from) : undefined;
    const refused = handover && this.#recent(handover).length >= this.#rule.breaches;
    return refused ? refusalOf(handover) : undefined;
  }

  /** Forgets the receiver's old breaches on the way. */
  #recent(handover: Handover): number[] {
    const { name } = handover.receiver;
    const all = this.#breaches.get(name);
    if (!all) return [];
    const since = performance.now() - this.#rule.windowMs;
    for (const [key, times] of all) {
      while ((times[0] ?? Infinity) <= since) times.shift();
      if (times.length === 0) all.delete(key);
    }
    if (all.size === 0) this.#breaches.delete(name);
    return all.get(keyOf(handover)) ?? [];
  }
}

/** A new version of the receiver does not answer for the old one. */
function keyOf({ receiver, senders }: Handover): string {
  return [receiver.program.manifest.version, ...senders].join(' ');
}

function refusalOf({ receiver: { name }, senders }: Handover): PlugpenError {
  const message = `The plugin "${name}" takes no input from ${named(senders)} for now: it broke its limits on that too often.`;
  return new PlugpenError('QUARANTINED', message, {
    plugin: name,
    senders,
    hint: 'Mend or disable the plugin that is at fault. The refusal ends within quarantine.windowMs.',
  });
}

function named(plugins: string[]): string {
  const names = plugins.map((name) => `"${name}"`).join(', ');
  return `the ${plugins.length === 1 ? 'plugin' : 'plugins'} ${names}`;
}
