import { tracingChannel } from 'node:diagnostics_channel';

interface Traces {
  hook: { hook: string };
  action: { plugin: string; action: string };
  capability: { plugin: string; method: string };
  manage: { caller: string; operation: string; subject: string };
}

/** Wraps work in the tracing channel `plugpen:<name>`. It costs nothing while nobody subscribes. */
function tracer<Name extends keyof Traces>(
  name: Name,
): <T>(context: Traces[Name], work: () => Promise<T>) => Promise<T> {
  const channel = tracingChannel<unknown, object>(`plugpen:${name}`);
  const subscribed = channel as unknown as { hasSubscribers: boolean };
  return <T>(context: Traces[Name], work: () => Promise<T>) =>
    subscribed.hasSubscribers
      ? (channel.tracePromise(work, context) as unknown as Promise<T>)
      : work();
}

export const trace = {
  hook: tracer('hook'),
  action: tracer('action'),
  capability: tracer('capability'),
  manage: tracer('manage'),
};
