import type { Emit, EmitOptions, EventHead, PluginEvent } from '../api/events.ts';
import { decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import { valueLimits } from '../limits.ts';
import { sendFailure } from './failures.ts';
import { pin } from './port.ts';
import { nestingRequest, request } from './requests.ts';
import { session } from './session.ts';
import { timers } from './timers.ts';

/** The enduring events that this plugin has seen begin. */
const enduring = new Map<number, AbortController>();

export function createEmit(call: number): Emit {
  return (async (name: string, payload?: unknown, { delayMs, ...how }: EmitOptions = {}) => {
    if (delayMs !== undefined) {
      const frozen = encode(payload, valueLimits(session.setup.limits));
      await request(call, 'events.emit', { name, delayMs, ...how });
      const emit = (): Promise<unknown> =>
        request(0, 'events.emit', { name, payload: decodeTrusted(frozen) });
      // A timer of the isolate's own, so that the event ends with the plugin.
      return void timers.setTimeout(() => emit().catch((error) => sendFailure(0, error)), delayMs);
    }
    if (how.enduring) pin();
    const ask = how.immediate ? nestingRequest : request;
    const result = await ask(call, 'events.emit', { ...how, name, payload });
    return how.enduring
      ? { end: () => request(0, 'events.end', { id: result as number }) }
      : result;
  }) as Emit;
}

export function eventOf({ name, time, source, id }: EventHead, payload: unknown): PluginEvent {
  const event = { name, payload, time: new Date(time), source };
  if (id === undefined) return event;
  pin();
  const controller = enduring.get(id) ?? new AbortController();
  enduring.set(id, controller);
  return { ...event, signal: controller.signal };
}

export function endEvent(id: number): void {
  enduring.get(id)?.abort();
  enduring.delete(id);
}
