import { envelopeLimits } from '../sdk/limits.ts';
import { Network } from './capabilities/network.ts';
import { serveCapabilities } from './capabilities/serve.ts';
import { storageCapability } from './capabilities/storage.ts';
import { Events } from './events.ts';
import { Dispatcher } from './hooks/dispatcher.ts';
import { Catalog } from './lifecycle/catalog.ts';
import { Discipline } from './lifecycle/discipline.ts';
import { Follower } from './lifecycle/follower.ts';
import { Meter } from './lifecycle/meter.ts';
import { Peers } from './lifecycle/peers.ts';
import { sweepLeftovers } from './manage/sweep.ts';
import { Vault } from './network/vault.ts';
import { confinementOf, type Options } from './options.ts';
import type { Parts } from './parts.ts';
import { locateRuntime } from './runtime/locate.ts';
import { openStore } from './store/store.ts';
import { Supervisor } from './supervisor/supervisor.ts';
import { Work } from './work.ts';

const FOLLOW_MS = 100;
const SAVE_STATS_MS = 10_000;

export async function assemble(options: Options): Promise<Parts> {
  const events = new Events();
  const work = new Work();
  const store = await openStore(options.dir);
  const meter = new Meter(store.database);
  const vault = new Vault(store.database, options.secretKey);
  const network = new Network(vault, options.policy.privateNetworks);
  const supervisor = new Supervisor({
    valueSize: largestValue(options),
    serve: serveCapabilities(storageCapability(store), network.capability),
    locateRuntime: () =>
      locateRuntime(options.runtime, {
        policy: options.policy,
        signal: work.closing,
        onProgress: (progress) => events.emit('progress', progress),
      }),
    observer: {
      log: ({ name }, level, message) => events.emit('log', { plugin: name, level, message }),
      stray: (error) => events.emit('pluginError', error),
      called(plugin, failed) {
        const counters = meter.of(plugin);
        counters.calls++;
        if (failed) counters.errors++;
      },
      used(plugin, cpuMs, memoryBytes) {
        const counters = meter.of(plugin);
        counters.cpuMs += cpuMs;
        if (memoryBytes !== undefined) counters.memoryBytes = memoryBytes;
      },
      lost: (plugin) => meter.of(plugin).restarts++,
      breached(plugin, error) {
        meter.of(plugin).breaches++;
        discipline.breached(plugin, error);
      },
      broughtDown: (plugin) => discipline.broughtDown(plugin),
    },
  });
  const catalog = new Catalog(options, store.database, supervisor);
  const discipline: Discipline = new Discipline(
    options.quarantine,
    store.database,
    catalog,
    events,
  );
  const dispatcher = new Dispatcher(options.hooks, catalog, supervisor, events);
  catalog.onChange((name, before, after) => {
    if (!after) meter.forget(name);
    const { state, reason } =
      after?.status ?? ({ state: 'uninstalled', reason: undefined } as const);
    if (state !== (before?.status.state ?? 'uninstalled'))
      events.emit('state', { plugin: name, state, reason });
  });
  work.repeat(SAVE_STATS_MS, async () => {
    if (meter.dirty) await supervisor.measure().then(() => meter.save());
  });
  const peers = new Peers(store.database);
  const follower = new Follower(store.database, catalog, peers);
  const parts = {
    options,
    events,
    work,
    store,
    meter,
    vault,
    network,
    supervisor,
    catalog,
    peers,
    follower,
    dispatcher,
  };
  try {
    await sweepLeftovers(parts);
    await follower.start();
    work.repeat(FOLLOW_MS, async () => {
      if (catalog.anyHeld) await sweepLeftovers(parts);
      await follower.look();
    });
  } catch (error) {
    await dismantle(parts);
    throw error;
  }
  return parts;
}

export async function dismantle({
  work,
  supervisor,
  catalog,
  follower,
  network,
  meter,
  store,
}: Parts): Promise<void> {
  await work.finish(() => supervisor.close());
  await network.close();
  await catalog.settled();
  await meter.save();
  await follower.stop();
  await store.close();
}

function largestValue(options: Options): number {
  const names = ['', ...Object.keys(options.plugins)];
  return Math.max(...names.map((name) => envelopeLimits(confinementOf(options, name).limits).size));
}
