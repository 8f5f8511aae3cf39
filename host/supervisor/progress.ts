import type { Packet, TripEnd } from '../../sdk/protocol.ts';
import type { Call, Progress } from './call.ts';
import { handlerName, pluginError } from './errors.ts';
import type { Instance } from './instance.ts';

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
    progress.error = failed.breach ?? pluginError(failed.plugin, failure, handlerName(call.target));
  }
  return progress;
}
