import { runDetached } from '../../guest/core.ts';

type Name = string | symbol;
type Callable = (this: unknown, ...args: unknown[]) => unknown;
type Context = { result?: unknown; error?: unknown };
type Phase = (typeof PHASES)[number];

const PHASES = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'] as const;
const channels = new Map<Name, Channel>();

class Channel {
  readonly name: Name;
  #subscribers: Callable[] = [];

  constructor(name: Name) {
    this.name = name;
  }

  get hasSubscribers(): boolean {
    return this.#subscribers.length > 0;
  }

  subscribe(subscriber: Callable): void {
    this.#subscribers = [...this.#subscribers, subscriber];
  }

  unsubscribe(subscriber: Callable): boolean {
    const index = this.#subscribers.indexOf(subscriber);
    if (index >= 0) this.#subscribers = this.#subscribers.toSpliced(index, 1);
    return index >= 0;
  }

  publish(message: unknown): void {
    for (const subscriber of this.#subscribers) runDetached(() => subscriber(message, this.name));
  }

  runStores(message: unknown, work: Callable, receiver?: unknown, ...args: unknown[]): unknown {
    this.publish(message);
    return work.apply(receiver, args);
  }
}

export default {
  Channel,
  channel,
  tracingChannel,
  hasSubscribers: (name: Name): boolean => channel(name).hasSubscribers,
  subscribe: (name: Name, subscriber: Callable): void => channel(name).subscribe(subscriber),
  unsubscribe: (name: Name, subscriber: Callable): boolean => channel(name).unsubscribe(subscriber),
};

function channel(name: Name): Channel {
  const found = channels.get(name) ?? new Channel(name);
  channels.set(name, found);
  return found;
}

function tracingChannel(source: string | Record<Phase, Channel>): object {
  const named = (phase: Phase): Channel =>
    typeof source === 'string' ? channel(`tracing:${source}:${phase}`) : source[phase];
  const phases = Object.fromEntries(PHASES.map((phase) => [phase, named(phase)])) as Record<
    Phase,
    Channel
  >;

  const trace = (context: Context, work: () => unknown): unknown => {
    try {
      return phases.start.runStores(context, work);
    } catch (error) {
      phases.error.publish(Object.assign(context, { error }));
      throw error;
    } finally {
      phases.end.publish(context);
    }
  };
  const settle = (context: Context, outcome: Context): void => {
    Object.assign(context, outcome);
    if ('error' in outcome) phases.error.publish(context);
    phases.asyncStart.publish(context);
    phases.asyncEnd.publish(context);
  };

  return {
    ...phases,
    get hasSubscribers(): boolean {
      return PHASES.some((phase) => phases[phase].hasSubscribers);
    },
    subscribe(handlers: Partial<Record<Phase, Callable>>): void {
      for (const phase of PHASES) if (handlers[phase]) phases[phase].subscribe(handlers[phase]);
    },
    unsubscribe: (handlers: Partial<Record<Phase, Callable>>): boolean =>
      PHASES.map((phase) => !handlers[phase] || phases[phase].unsubscribe(handlers[phase])).every(
        Boolean,
      ),
    traceSync: (work: Callable, context: Context = {}, receiver?: unknown, ...args: unknown[]) =>
      trace(context, () => (context.result = work.apply(receiver, args))),
    tracePromise: (work: Callable, context: Context = {}, receiver?: unknown, ...args: unknown[]) =>
      Promise.resolve(trace(context, () => work.apply(receiver, args))).then(
        (result) => {
          settle(context, { result });
          return result;
        },
        (error: unknown) => {
          settle(context, { error });
          throw error;
        },
      ),
    traceCallback(
      work: Callable,
      position = -1,
      context: Context = {},
      receiver?: unknown,
      ...args: unknown[]
    ): unknown {
      const callback = args.at(position) as Callable;
      const traced: Callable = function (...results) {
        settle(context, results[0] ? { error: results[0] } : { result: results[1] });
        return callback.apply(this, results);
      };
      return trace(context, () => work.apply(receiver, args.with(position, traced)));
    },
  };
}
