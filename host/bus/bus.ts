import { matchesName } from '../../registry/patterns.ts';
import { decodeTrusted } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import { sizeOf, type ValueLimits } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { EventHead, PluginEvent } from '../../sdk/events.ts';
import { defaultLimits } from '../../sdk/limits.ts';
import { type Mode, SDK_TARGETS, targetOf } from '../../sdk/messages.ts';
import { runChain } from '../calls/chain.ts';
import { ROOT, within } from '../calls/origin.ts';
import { callListener, type Events } from '../events.ts';
import type { Catalog } from '../lifecycle/catalog.ts';
import type { Origin } from '../supervisor/call.ts';
import { nextId } from '../supervisor/instance.ts';
import type { Plugin } from '../supervisor/plugin.ts';
import type { Supervisor } from '../supervisor/supervisor.ts';
import { Inbox } from './inbox.ts';

/** The size of the events that may wait for one subscriber, in largest values. */
const INBOX_VALUES = 8;

export interface Emission {
  name: string;
  payload: unknown;
  source: string | undefined;
  origin: Origin | undefined;
}

interface Subscription {
  pattern: string;
  listener(event: PluginEvent): unknown;
  inbox: Inbox;
}

interface Needs {
  catalog: Catalog;
  supervisor: Supervisor;
  events: Events;
  /** Of the largest value that any plugin may have. */
  limits: ValueLimits;
}

/** Takes events to the application's listeners and to plugins. They stay within this host. */
export class Bus {
  readonly #needs: Needs;
  readonly #subscriptions = new Set<Subscription>();
  readonly #inboxes = new Map<string, Inbox>();
  #subscribers: { plugin: Plugin; pattern: string }[] | undefined;

  constructor(needs: Needs) {
    this.#needs = needs;
    needs.catalog.onChange((name, _before, after) => {
      this.#subscribers = undefined;
      if (!after) this.#inboxes.delete(name);
    });
  }

  subscribe(pattern: string, listener: Subscription['listener']): () => void {
    const subscription = { pattern, listener, inbox: new Inbox() };
    this.#subscriptions.add(subscription);
    return () => void this.#subscriptions.delete(subscription);
  }

  /** Runs the handlers one after another, the application's first, and gives the final payload. */
  async emitNow({ name, payload, source, origin }: Emission): Promise<unknown> {
    const head = { name, source, time: Date.now(), id: undefined };
    const event = eventOf(head, decodeTrusted(encode(payload, this.#needs.limits)));
    for (const { listener } of this.#listenersOf(name))
      await within(origin ?? ROOT, () => callListener(name, listener, event));
    for (const { plugin, pattern } of this.#subscribersOf(name)) {
      const values = await this.#deliver(
        plugin,
        { target: targetOf('events', pattern), mode: 'answer', head, origin },
        event.payload,
      );
      if (values.length > 0) event.payload = values[0];
    }
    return event.payload;
  }

  queue(emission: Emission, lasting?: { id: number; ended: Promise<void> }): void {
    const { name, source } = emission;
    const head = { name, source, time: Date.now(), id: lasting?.id };
    const frozen = encode(emission.payload, this.#needs.limits);
    const size = sizeOf(frozen);
    // Nobody waits for these calls, so they keep only the depth, which is what ends a loop.
    const origin = { ...ROOT, depth: emission.origin?.depth ?? 0 };

    // A subscriber hears of the end once its handler has begun, since that may be waiting for it.
    for (const subscription of this.#listenersOf(name)) {
      this.#enqueue(subscription.inbox, undefined, name, size, () => {
        if (!this.#subscriptions.has(subscription)) return undefined;
        const ending = lasting && new AbortController();
        const signal = ending && { signal: ending.signal };
        const event = { ...eventOf(head, decodeTrusted(frozen)), ...signal };
        void lasting?.ended.then(() => ending?.abort());
        return within(origin, () => callListener(name, subscription.listener, event));
      });
    }
    for (const { plugin, pattern } of this.#subscribersOf(name)) {
      const call = { target: targetOf('events', pattern), mode: 'notify', head, origin } as const;
      this.#enqueue(this.#inboxOf(plugin), plugin, name, size, () => {
        let handling = true;
        void lasting?.ended.then(() => this.#tellEnd(plugin, lasting.id, handling));
        return this.#deliver(plugin, call, decodeTrusted(frozen)).finally(() => (handling = false));
      });
    }
  }

  /** Queues an enduring event. */
  begin(emission: Emission): { id: number; end(): void } {
    const id = nextId();
    let end!: () => void;
    this.queue(emission, { id, ended: new Promise((resolve) => (end = resolve)) });
    return { id, end };
  }

  /** Resolves when no event is waiting. */
  async idle(): Promise<void> {
    for (;;) {
      const inboxes = [
        ...this.#inboxes.values(),
        ...[...this.#subscriptions].map(({ inbox }) => inbox),
      ];
      const draining = inboxes.flatMap((inbox) => inbox.draining ?? []);
      if (draining.length === 0) return;
      await Promise.all(draining);
    }
  }

  #enqueue(
    inbox: Inbox,
    plugin: Plugin | undefined,
    name: string,
    size: number,
    deliver: () => Promise<unknown> | undefined,
  ): void {
    const count = (plugin?.program.limits ?? defaultLimits).queuedCalls;
    if (inbox.hasRoom(size, { count, size: INBOX_VALUES * this.#needs.limits.size }))
      return inbox.add(size, deliver);
    const who = plugin ? `the plugin "${plugin.name}"` : 'a listener';
    const message = `The event ${name} was dropped: too many are waiting for ${who} (limits.queuedCalls).`;
    this.#needs.events.emit(
      'pluginError',
      new PlugpenError('QUOTA_EXCEEDED', message, { plugin: plugin?.name }),
    );
  }

  /** A plugin that has stopped since it handled the event is not started for this. */
  #tellEnd(subscriber: Plugin, id: number, handling: boolean): void {
    const { catalog, supervisor } = this.#needs;
    const plugin = catalog.find(subscriber.name)?.plugin;
    if (!plugin || (!handling && supervisor.pidOf(plugin) === undefined)) return;
    void this.#deliver(plugin, { target: SDK_TARGETS.endEvent, mode: 'notify' }, id);
  }

  /** A failure is reported, and gives no value. */
  async #deliver(
    plugin: Plugin,
    call: { target: string; mode: Mode; head?: EventHead; origin?: Origin | undefined },
    value: unknown,
  ): Promise<unknown[]> {
    const { supervisor, events, limits } = this.#needs;
    const onFailure = (error: unknown, absent = false): void => {
      if (!absent && error instanceof PlugpenError && error.code !== 'HOST_CLOSED')
        events.emit('pluginError', error);
    };
    const chain = {
      ...call,
      plugins: [plugin],
      limits,
      fields: call.head && { event: call.head },
      onFailure,
    };
    return runChain(supervisor, chain, value).then(
      ({ values }) => values,
      (error: unknown) => (onFailure(error), []),
    );
  }

  #inboxOf({ name }: Plugin): Inbox {
    const inbox = this.#inboxes.get(name) ?? new Inbox();
    this.#inboxes.set(name, inbox);
    return inbox;
  }

  #listenersOf(name: string): Subscription[] {
    return [...this.#subscriptions].filter(({ pattern }) => matchesName(pattern, name));
  }

  #subscribersOf(name: string): { plugin: Plugin; pattern: string }[] {
    this.#subscribers ??= this.#needs.catalog
      .all()
      .filter(({ plugin }) => !plugin.refusal)
      .flatMap(({ plugin, record }) =>
        [...new Set(record.manifest.plugpen.events)].map((pattern) => ({ plugin, pattern })),
      );
    return this.#subscribers.filter(({ pattern }) => matchesName(pattern, name));
  }
}

function eventOf({ name, time, source }: EventHead, payload: unknown): PluginEvent {
  return { name, payload, time: new Date(time), source };
}
