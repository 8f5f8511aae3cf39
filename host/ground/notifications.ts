import { z } from 'zod';
import type { Progress } from '../../registry/formats/artifact.ts';
import type { LogLevel } from '../../sdk/api/context.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import type { PluginState } from './states.ts';

/** What an application can listen to with `host.on`. Text from plugins has no control characters. */
export interface HostEvents {
  /** A failure that no call rejects with: a skipped handler, a stray rejection, a timer's error. */
  pluginError: PlugpenError;
  /** A line that a plugin logged. Without a listener, logs are dropped. */
  log: { plugin: string; level: LogLevel; message: string };
  /**
   * Something that Plugpen worked around, such as plugins that ask for contradicting orders.
   * `plugin` is empty if it is about the host itself.
   */
  warning: { plugin: string; message: string };
  /** A plugin was installed or uninstalled, or its state changed. */
  state: { plugin: string; state: PluginState | 'uninstalled'; reason: string | undefined };
  /** The download of the runtime, where one is needed. */
  progress: Progress;
}

/** @internal */
export const hostEventSchema = z.enum([
  'pluginError',
  'log',
  'warning',
  'state',
  'progress',
] satisfies (keyof HostEvents)[]);

type Listener<Name extends keyof HostEvents> = (event: HostEvents[Name]) => unknown;

/** What the host tells the application of itself. Events, in contrast, go over the bus. */
export class Notifications {
  readonly #listeners: { [Name in keyof HostEvents]?: Set<Listener<Name>> } = {};
  #heldBack: (() => void)[] | undefined;

  on<Name extends keyof HostEvents>(name: Name, listener: Listener<Name>): () => void {
    const listeners: Set<Listener<Name>> = (this.#listeners[name] ??= new Set<never>());
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  emit<Name extends keyof HostEvents>(name: Name, event: HostEvents[Name]): void {
    if (this.#heldBack) return void this.#heldBack.push(() => this.emit(name, event));
    for (const listener of this.#listeners[name] ?? []) void callListener(name, listener, event);
  }

  /** Keeps what happens during start-up until the application has had its chance to listen. */
  async holdingBack(work: () => Promise<void>): Promise<void> {
    const held: (() => void)[] = (this.#heldBack = []);
    await work();
    const release = (): void => {
      this.#heldBack = undefined;
      for (const emit of held) emit();
    };
    if (held.length === 0) release();
    else setImmediate(release);
  }
}

/** A listener that fails must not break off the host's work, so that becomes a process warning. */
export function callListener<T>(
  name: string,
  listener: (event: T) => unknown,
  event: T,
): Promise<void> | undefined {
  const warn = (error: unknown): void =>
    process.emitWarning(`A "${name}" listener of a Plugpen host threw: ${String(error)}`);
  try {
    const result = listener(event);
    return result instanceof Promise ? result.then(() => {}, warn) : undefined;
  } catch (error) {
    return void warn(error);
  }
}
