/** Builds the parts of a host, each from those below it, and takes them down again. */
import { mkdir, rm } from 'node:fs/promises';
import { eventHandlers } from './capabilities/events.ts';
import { jobHandlers } from './capabilities/jobs.ts';
import { Network } from './capabilities/network.ts';
import { pluginHandlers } from './capabilities/plugins.ts';
import { serveRequests } from './capabilities/serve.ts';
import { serviceHandlers } from './capabilities/services.ts';
import { storageHandlers } from './capabilities/storage.ts';
import { Activation } from './catalog/activation.ts';
import { type Adapt, Catalog } from './catalog/catalog.ts';
import { Follower } from './catalog/follower.ts';
import { keepUp } from './catalog/keep-up.ts';
import { ManagementLock } from './catalog/management-lock.ts';
import { Meter } from './catalog/meter.ts';
import { observerOf } from './catalog/observer.ts';
import { Peers } from './catalog/peers.ts';
import { Quarantine } from './catalog/quarantine.ts';
import { Sweeper } from './catalog/sweeper.ts';
import { keepTallies } from './catalog/tally.ts';
import { Bus } from './dispatch/events/bus.ts';
import { Dispatcher } from './dispatch/hooks/dispatcher.ts';
import { Scheduler } from './dispatch/jobs/scheduler.ts';
import { Chore } from './ground/chore.ts';
import { Notifications } from './ground/notifications.ts';
import { largestValue, limitsFor } from './ground/options/limits.ts';
import type { Options } from './ground/options/options.ts';
import { Work } from './ground/work.ts';
import type { Managed } from './manage/access/operation.ts';
import { installFolders } from './manage/operations/folders.ts';
import { Readiness } from './monitor/readiness.ts';
import type { Transport } from './network/fake.ts';
import { Vault } from './network/vault.ts';
import { Handovers } from './sandbox/handovers.ts';
import { Confinement } from './sandbox/runners/confinement.ts';
import { locateRuntime } from './sandbox/runtime/locate.ts';
import { Supervisor } from './sandbox/supervisor/supervisor.ts';
import { Damage } from './store/damage.ts';
import { hasBrokenLinks, mendLinks } from './store/links.ts';
import { openStore, type Store } from './store/store.ts';

const SAVE_STATS_MS = 10_000;

/** A host's parts, for the facade and the surfaces. No layer below may know of it. */
export interface Assembly extends Managed {
  network: Network;
  meter: Meter;
  activation: Activation;
  dispatcher: Dispatcher;
  bus: Bus;
  scheduler: Scheduler;
  readiness: Readiness;
}

/** What an author's tools put into a host. No option leads here. */
export interface Fittings {
  transport?: Transport;
  adapt?: Adapt;
}

export async function assemble(options: Options, fittings: Fittings = {}): Promise<Assembly> {
  const assembly = connect(options, await openStore(options.dir, options.store), fittings);
  try {
    await start(assembly);
  } catch (error) {
    await dismantle(assembly);
    throw error;
  }
  return assembly;
}

export async function dismantle(assembly: Assembly): Promise<void> {
  const { options, work, bus, supervisor } = assembly;
  await work.finish(
    () => bus.idle(),
    () => supervisor.close(),
  );
  await assembly.network.close();
  await assembly.catalog.settled();
  await assembly.meter.save();
  await assembly.follower.stop();
  await assembly.store.close();
  if (options.temporaryDir) await rm(options.dir, { recursive: true, force: true });
}

function connect(options: Options, store: Store, { transport, adapt }: Fittings): Assembly {
  const { database } = store;
  const [notifications, work, limits] = [new Notifications(), new Work(), largestValue(options)];
  const vault = new Vault(database, options.secretKey, notifications);
  const { privateNetworks } = options.policy;
  const network = new Network(vault, { privateNetworks, proxy: options.proxy }, transport);
  const saveStats = new Chore(work, async () => {
    // Measuring asks for another run, which must then find nothing to do.
    if (meter.dirty) await supervisor.measure().then(() => meter.save());
  });
  const meter: Meter = new Meter(database, () => saveStats.within(SAVE_STATS_MS));
  const handovers = new Handovers(options.quarantine, (plugin, message) =>
    notifications.emit('warning', { plugin, message }),
  );
  // Its listeners lead up to later parts, and are called only once plugins run.
  const supervisor: Supervisor = new Supervisor({
    valueSize: limits.size,
    maxResident: options.maxResident,
    idleMs: options.idleMs,
    handovers,
    confinement: new Confinement(options.confinement, (message) =>
      notifications.emit('warning', { plugin: '', message }),
    ),
    observer: observerOf({
      notifications,
      meter,
      ended: (plugin) => activation.restart(plugin),
      breached: (plugin, error, fed) =>
        fed.length > 0 ? handovers.charge(fed) : quarantine.breached(plugin, error),
      broughtDown: (plugin) => quarantine.broughtDown(plugin),
    }),
    serve: (request) => serve(request),
    locateRuntime: () =>
      locateRuntime(options.runtime, {
        policy: options.policy,
        dir: options.temporaryDir ? undefined : options.dir,
        signal: work.closing,
        onProgress: (progress) => notifications.emit('progress', progress),
      }),
  });

  const catalog = new Catalog(options, database, supervisor, vault, adapt);
  keepTallies(catalog);
  const peers = new Peers(database);
  const follower = new Follower(database, catalog, peers);
  const lock = new ManagementLock({ store, catalog, follower, peers });
  const sweeper = new Sweeper({ options, store });
  const quarantine = new Quarantine({ rule: options.quarantine, database, catalog, notifications });
  const activation = new Activation({ catalog, supervisor, notifications, work });

  const dispatcher = new Dispatcher(options.hooks, { catalog, supervisor, notifications });
  const bus = new Bus({ catalog, supervisor, notifications, limits });
  const scheduler = new Scheduler({ database, catalog, supervisor, notifications, work });

  const serve = serveRequests(
    {
      ...storageHandlers(store, limitsFor(options)),
      ...network.handlers,
      ...network.socketHandlers,
      ...eventHandlers(bus),
      ...jobHandlers(database, scheduler),
      ...pluginHandlers({ catalog, follower, supervisor }, notifications),
      ...serviceHandlers(options.services, notifications),
    },
    work,
  );
  return {
    options,
    notifications,
    work,
    store,
    database,
    vault,
    network,
    supervisor,
    catalog,
    follower,
    lock,
    sweeper,
    meter,
    activation,
    dispatcher,
    bus,
    scheduler,
    readiness: new Readiness({ work, database, supervisor, catalog, follower }),
  };
}

async function start(assembly: Assembly): Promise<void> {
  const { options, notifications, database, catalog, follower, sweeper, meter } = assembly;
  if (database.remote) await mkdir(options.dir, { recursive: true, mode: 0o700 });
  if (await hasBrokenLinks(database)) await database.transaction(mendLinks);
  await sweeper.sweepLeftovers();
  await follower.start();
  catalog.onChange((name, before, after) => {
    if (!after) meter.forget(name);
    if (before && !after && database.remote) sweeper.owed = true;
    const { state, reason } =
      after?.status ?? ({ state: 'uninstalled', reason: undefined } as const);
    if (state !== (before?.status.state ?? 'uninstalled'))
      notifications.emit('state', { plugin: name, state, reason });
  });
  keepUp(assembly, () => assembly.scheduler.wake());

  await notifications.holdingBack(async () => {
    await installFolders(assembly);
    for (const { name, damage } of catalog.records())
      if (damage) notifications.emit('pluginError', new Damage(name, damage));
    if (!options.background) return;
    await assembly.activation.start();
    assembly.scheduler.start();
  });
}
