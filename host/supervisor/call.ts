import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import type { Mode } from '../../sdk/messages.ts';
import type { Packet, TripEnd } from '../../sdk/protocol.ts';
import { handlerName, pluginError } from './errors.ts';
import type { Instance } from './instance.ts';
import type { Plugin } from './plugin.ts';

/** One call by the application. A chain may take several trips to runners. */
export interface Call {
  target: string;
  mode: Mode;
  /** More fields for each handler's `ctx`. */
  context?: Encoded | undefined;
  /** Whether a plugin's next version still belongs at its place in this call. */
  suits?: ((successor: Plugin) => boolean) | undefined;
  /** Steps that a dead runner took with it, and that must not run again. */
  lost?: Map<Plugin, PlugpenError>;
}

export interface Result {
  plugin: Plugin;
  value: Encoded;
}

/** How far one trip came through a list of plugins. */
export interface Progress {
  /** The plugins at the front of the list that are dealt with, a failed one included. */
  advanced: number;
  results: Result[];
  stoppedBy?: Plugin | undefined;
  error?: PlugpenError | undefined;
  /** The error means that the plugin is not there to be called, not that it failed. */
  absent?: boolean;
}

/** Nothing, if the reply cannot be true of these steps. */
export function progressOf(
  { head, values }: Packet<TripEnd>,
  steps: Instance[],
  call: Call,
): Progress | undefined {
  const { done, from, stopped, failure } = head;
  if (done + (failure ? 1 : 0) > steps.length || from.length !== values.length) return undefined;
  const progress: Progress = { advanced: done, results: [] };
  let previous = -1;
  for (const [place, step] of from.entries()) {
    const instance = steps[step];
    if (!instance || step >= done || step <= previous) return undefined;
    previous = step;
    progress.results.push({ plugin: instance.plugin, value: values[place] ?? '' });
  }
  if (stopped) progress.stoppedBy = steps[done - 1]?.plugin;
  const failed = steps[done];
  if (failure && failed) {
    progress.advanced++;
    progress.error =
      failed.breach ?? pluginError(failed.plugin.name, failure, handlerName(call.target));
  }
  return progress;
}
