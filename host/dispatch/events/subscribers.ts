import type { EventHead } from '../../../sdk/api/events.ts';
import type { ValueLimits } from '../../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { matchesName } from '../../../sdk/parsing/patterns.ts';
import { SDK_TARGETS } from '../../../sdk/wire/messages.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Notifications } from '../../ground/notifications.ts';
import type { Call } from '../../sandbox/call.ts';
import type { Plugin } from '../../sandbox/plugin.ts';
import type { Supervisor } from '../../sandbox/supervisor/supervisor.ts';
import { runChain } from '../chains/chain.ts';
import { Inbox } from './inbox.ts';

export interface Needs {
  catalog: Catalog;
  supervisor: Supervisor;
  notifications: Notifications;
  /** Of the largest value that any plugin may have. */
  limits: ValueLimits;
}

/** The plugins whose manifests subscribe to events, and the calls that take an event to one. */
export class Subscribers {
  readonly #needs: Needs;
  readonly #inboxes = new Map<string, Inbox>();
  #subscribers: { plugin: Plugin; pattern: string }[] | undefined;

  constructor(needs: Needs) {
    this.#needs = needs;
    needs.catalog.onChange((name, _before, after) => {
      this.#subscribers = undefined;
      if (!after) this.#inboxes.delete(name);
    });
  }

  get inboxes(): Iterable<Inbox> {
    return this.#inboxes.values();
  }

  of(name: string): { plugin: Plugin; pattern: string }[] {
    this.#subscribers ??= this.#needs.catalog
      .all()
      .filter(({ plugin }) => !plugin.refusal)
      .flatMap(({ plugin, record }) =>
        [...new Set(record.manifest.plugpen.events)].map((pattern) => ({ plugin, pattern })),
      );
    return this.#subscribers.filter(({ pattern }) => matchesName(pattern, name));
  }

  /** A plugin that has stopped since it handled the event is not started for this. */
  tellEnd(subscriber: Plugin, id: number, handling: boolean): void {
    const { catalog, supervisor } = this.#needs;
    const plugin = catalog.find(subscriber.name)?.plugin;
    if (!plugin || (!handling && supervisor.pidOf(plugin) === undefined)) return;
    void this.deliver(plugin, { target: SDK_TARGETS.endEvent, mode: 'notify' }, id);
  }

  /** A failure is reported, and gives no value. */
  async deliver(
    plugin: Plugin,
    call: Pick<Call, 'target' | 'mode' | 'lineage' | 'senders'> & { head?: EventHead },
    value: unknown,
  ): Promise<unknown[]> {
    const { supervisor, notifications, limits } = this.#needs;
    const onFailure = (error: unknown, absent = false): void => {
      if (!absent && error instanceof PlugpenError && error.code !== 'HOST_CLOSED')
        notifications.emit('pluginError', error);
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

  inboxOf({ name }: Plugin): Inbox {
    const inbox = this.#inboxes.get(name) ?? new Inbox();
    this.#inboxes.set(name, inbox);
    return inbox;
  }
}
