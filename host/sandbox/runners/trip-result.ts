import type { Packet, TripEnd } from '../../../sdk/wire/protocol.ts';
import type { Call, TripResult } from '../call.ts';
import { handlerName, pluginError } from '../errors.ts';
import type { Instance } from './instance.ts';

/** Nothing, if the reply cannot be true of these steps. */
export function tripResultOf(
  { head, values }: Packet<TripEnd>,
  steps: Instance[],
  call: Call,
): TripResult | undefined {
  const { done, from, stopped, failure } = head;
  if (done + (failure ? 1 : 0) > steps.length || from.length !== values.length) return undefined;
  const reached: TripResult = { advanced: done, results: [] };
  let previous = -1;
  for (const [place, step] of from.entries()) {
    const instance = steps[step];
    if (!instance || step >= done || step <= previous) return undefined;
    previous = step;
    reached.results.push({ plugin: instance.plugin, value: values[place] ?? '' });
  }
  if (stopped) reached.stoppedBy = steps[done - 1]?.plugin;
  const failed = steps[done];
  if (failure && failed) {
    reached.advanced++;
    reached.error = failed.breach ?? pluginError(failed.plugin, failure, handlerName(call.target));
  }
  return reached;
}
