import { mkdir, rm } from 'node:fs/promises';
import { Bus } from './bus/bus.ts';
import { eventsCapability } from './capabilities/events.ts';
import { jobsCapability } from './capabilities/jobs.ts';
import { Network } from './capabilities/network.ts';
import { pluginsCapability } from './capabilities/plugins.ts';
import { serveCapabilities } from './capabilities/serve.ts';
import { servicesCapability } from './capabilities/services.ts';
import { storageCapability } from './capabilities/storage.ts';
import { Events } from './events.ts';
import { Dispatcher } from './hooks/dispatcher.ts';
import { Scheduler } from './jobs/scheduler.ts';
import { Activation } from './lifecycle/activation.ts';
import { Catalog } from './lifecycle/catalog.ts';
import { Discipline } from './lifecycle/discipline.ts';
import { Follower } from './lifecycle/follower.ts';
import { Meter } from './lifecycle/meter.ts';
import { observerOf } from './lifecycle/observer.ts';
import { Peers } from './lifecycle/peers.ts';
import { installFolders } from './manage/folders.ts';
import { sweepLeftovers, sweepOwnDisk } from './manage/sweep.ts';
import type { Transport } from './network/fake.ts';
import { Vault } from './network/vault.ts';
import { confinementOf, largestValue, type Options } from './options.ts';
import type { Parts } from './parts.ts';
import { locateRuntime } from './runtime/locate.ts';
import { openStore, type Store } from './store/store.ts';
import { Supervisor } from './supervisor/supervisor.ts';
import { Work } from './work.ts';

const FOLLOW_MS = 100;
/** For a store that announces its changes, in case an announcement is lost. */
const FOLLOW_WATCHED_MS = 500;
const SAVE_STATS_MS = 10_000;

export async function assemble(options: Options, transport?: Transport): Promise<Parts> {
  const parts = connect(options, await openStore(options.dir, options.store), transport);
  try {
    await start(parts);
  } catch (error) {
    await dismantle(parts);
    throw error;
  }
  return parts;
}

export async function dismantle(parts: Parts): Promise<void> {
  await parts.work.finish(
    () => parts.bus.idle(),
    () => parts.supervisor.close(),
  );
  await parts.network.close();
  await parts.catalog.settled();
  await parts.meter.save();
  await parts.follower.stop();
  await parts.store.close();
  if (parts.options.temporaryDir) await rm(parts.options.dir, { recursive: true, force: true });
}

function connect(options: Options, store: Store, transport: Transport | undefined): Parts {
  const { database } = store;
  const [events, work, limits] = [new Events(), new Work(), largestValue(options)];
  // Filled in below. The supervisor reaches the later parts only once plugins run.
  const parts = { options, events, work, store } as Parts;
  const supervisor = new Supervisor({
    valueSize: limits.size,
    maxResident: options.maxResident,
    observer: observerOf(parts),
    serve: (request) => serve(request),
    locateRuntime: () =>
      locateRuntime(options.runtime, {
        policy: options.policy,
        signal: work.closing,
        onProgress: (progress) => events.emit('progress', progress),
      }),
  });
  const catalog = new Catalog(options, database, supervisor);
  const peers = new Peers(database);
  const vault = new Vault(database, options.secretKey);
  const needs = { database, catalog, supervisor, events, work, limits };
  Object.assign(parts, {
    supervisor,
    catalog,
    peers,
    vault,
    follower: new Follower(database, catalog, peers),
    meter: new Meter(database),
    discipline: new Discipline(options.quarantine, database, catalog, events),
    activation: new Activation(needs),
    dispatcher: new Dispatcher(options.hooks, catalog, supervisor, events),
    network: new Network(vault, options.policy.privateNetworks, transport),
    bus: new Bus(needs),
    scheduler: new Scheduler(needs),
  } satisfies Omit<Parts, 'options' | 'events' | 'work' | 'store'>);

  const serve = serveCapabilities(
    storageCapability(store, confinementOf(options).limits),
    parts.network.capability,
    ...[eventsCapability, jobsCapability, pluginsCapability, servicesCapability].map((make) =>
      make(parts),
    ),
  );
  return parts;
}

async function start(parts: Parts): Promise<void> {
  const { options, work, events, catalog, follower, meter, supervisor } = parts;
  const { database } = parts.store;
  if (database.remote) await mkdir(options.dir, { recursive: true, mode: 0o700 });
  await sweepLeftovers(parts);
  await follower.start();
  catalog.onChange((name, before, after) => {
    if (!after) meter.forget(name);
    if (!after && database.remote) work.later(0, () => sweepOwnDisk(parts));
    const { state, reason } =
      after?.status ?? ({ state: 'uninstalled', reason: undefined } as const);
    if (state !== (before?.status.state ?? 'uninstalled'))
      events.emit('state', { plugin: name, state, reason });
  });
  database.watch?.(() => work.later(0, () => follower.look()));
  work.repeat(database.watch ? FOLLOW_WATCHED_MS : FOLLOW_MS, async () => {
    if (catalog.anyHeld) await sweepLeftovers(parts);
    await follower.look();
    await catalog.reloadUnread();
  });
  work.repeat(SAVE_STATS_MS, async () => {
    if (meter.dirty) await supervisor.measure().then(() => meter.save());
  });

  await events.holdingBack(async () => {
    await installFolders(parts);
    if (!options.background) return;
    await parts.activation.start();
    parts.scheduler.start();
  });
}
