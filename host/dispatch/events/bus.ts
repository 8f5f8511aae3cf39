import type { EventHead, PluginEvent } from '../../../sdk/api/events.ts';
import { decodeTrusted } from '../../../sdk/codec/decode.ts';
import { encode } from '../../../sdk/codec/encode.ts';
import { sizeOf } from '../../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { defaultLimits } from '../../../sdk/limits.ts';
import { matchesName } from '../../../sdk/parsing/patterns.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import { callListener } from '../../ground/notifications.ts';
import type { Lineage } from '../../sandbox/call.ts';
import type { Plugin } from '../../sandbox/plugin.ts';
import { nextId } from '../../sandbox/runners/instance.ts';
import { ROOT, within } from '../chains/lineage.ts';
import { Inbox, type Letter } from './inbox.ts';
import { type Needs, Subscribers } from './subscribers.ts';

/** The size of one source's events that may wait for one subscriber, in largest values. */
const INBOX_VALUES = 8;

export interface Emission {
  name: string;
  payload: unknown;
  source: string | undefined;
  lineage: Lineage | undefined;
}

interface Subscription {
  pattern: string;
  listener(event: PluginEvent): unknown;
  inbox: Inbox;
}

/** Takes events to the application's listeners and to plugins. They stay within this host. */
export class Bus {
  readonly #needs: Needs;
  readonly #plugins: Subscribers;
  readonly #subscriptions = new Set<Subscription>();

  constructor(needs: Needs) {
    this.#needs = needs;
    this.#plugins = new Subscribers(needs);
  }

  subscribe(pattern: string, listener: Subscription['listener']): () => void {
    const subscription = { pattern, listener, inbox: new Inbox() };
    this.#subscriptions.add(subscription);
    return () => void this.#subscriptions.delete(subscription);
  }

  /** Runs the handlers one after another, the application's first, and gives the final payload. */
  async emitNow({ name, payload, source, lineage }: Emission): Promise<unknown> {
    const head = { name, source, time: Date.now(), id: undefined };
    const event = eventOf(head, decodeTrusted(encode(payload, this.#needs.limits)));
    // Each handler that answers is added, since it may have changed the payload.
    const senders = source === undefined ? [] : [source];
    for (const { listener } of this.#listenersOf(name))
      await within(lineage ?? ROOT, () => callListener(name, listener, event));
    for (const { plugin, pattern } of this.#plugins.of(name)) {
      const call = {
        target: targetOf('events', pattern),
        mode: 'answer',
        head,
        lineage,
        senders,
      } as const;
      const values = await this.#plugins.deliver(plugin, call, event.payload);
      if (values.length > 0) event.payload = values[0];
    }
    return event.payload;
  }

  queue(emission: Emission, lasting?: { id: number; ended: Promise<void> }): void {
    const { name, source } = emission;
    const head = { name, source, time: Date.now(), id: lasting?.id };
    const frozen = encode(emission.payload, this.#needs.limits);
    const label = { name, source, size: sizeOf(frozen) };
    const senders = source === undefined ? undefined : [source];
    // Nobody waits for these calls, so they keep only the depth, which is what ends a loop.
    const lineage = { ...ROOT, depth: emission.lineage?.depth ?? 0 };

    // A subscriber hears of the end once its handler has begun, since that may be waiting for it.
    for (const subscription of this.#listenersOf(name)) {
      this.#enqueue(subscription.inbox, undefined, label, () => {
        if (!this.#subscriptions.has(subscription)) return undefined;
        const ending = lasting && new AbortController();
        const signal = ending && { signal: ending.signal };
        const event = { ...eventOf(head, decodeTrusted(frozen)), ...signal };
        void lasting?.ended.then(() => ending?.abort());
        return within(lineage, () => callListener(name, subscription.listener, event));
      });
    }
    for (const { plugin, pattern } of this.#plugins.of(name)) {
      const call = {
        target: targetOf('events', pattern),
        mode: 'notify',
        head,
        lineage,
        senders,
      } as const;
      this.#enqueue(this.#plugins.inboxOf(plugin), plugin, label, () => {
        let handling = true;
        void lasting?.ended.then(() => this.#plugins.tellEnd(plugin, lasting.id, handling));
        return this.#plugins
          .deliver(plugin, call, decodeTrusted(frozen))
          .finally(() => (handling = false));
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

  /** How many events wait for this subscriber. */
  waitingFor(plugin: Plugin): number {
    return this.#plugins.inboxOf(plugin).waiting;
  }

  /** Resolves when no event is waiting. */
  async idle(): Promise<void> {
    for (;;) {
      const inboxes = [
        ...this.#plugins.inboxes,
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
    label: Omit<Letter, 'deliver'>,
    deliver: Letter['deliver'],
  ): void {
    const count = (plugin?.program.limits ?? defaultLimits).queuedCalls;
    const room = { count, size: INBOX_VALUES * this.#needs.limits.size };
    for (const letter of inbox.add({ ...label, deliver }, room))
      this.#needs.notifications.emit('pluginError', dropped(letter, plugin));
  }

  #listenersOf(name: string): Subscription[] {
    return [...this.#subscriptions].filter(({ pattern }) => matchesName(pattern, name));
  }
}

function dropped({ name, source }: Letter, subscriber: Plugin | undefined): PlugpenError {
  const from = source === undefined ? 'the application' : `the plugin "${source}"`;
  const to = subscriber ? `the plugin "${subscriber.name}"` : 'a listener';
  const message = `The event ${name} was dropped: too many from ${from} are waiting for ${to} (limits.queuedCalls).`;
  return new PlugpenError('QUOTA_EXCEEDED', message, {
    plugin: source,
    hint: 'Emit fewer or smaller events, or make the subscriber faster.',
  });
}

function eventOf({ name, time, source }: EventHead, payload: unknown): PluginEvent {
  return { name, payload, time: new Date(time), source };
}
