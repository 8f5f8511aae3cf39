import { envelopeLimits } from '../sdk/limits.ts';
import { serveCapabilities } from './capabilities/serve.ts';
import { storageCapability } from './capabilities/storage.ts';
import { Events } from './events.ts';
import { Dispatcher } from './hooks/dispatcher.ts';
import { Catalog } from './lifecycle/catalog.ts';
import { confinementOf, type Options } from './options.ts';
import { locateRuntime } from './runtime/locate.ts';
import { openStore, type Store } from './store/store.ts';
import { Supervisor } from './supervisor/supervisor.ts';
import { Work } from './work.ts';

/** What a host is made of. */
export interface Parts {
  options: Options;
  events: Events;
  work: Work;
  store: Store;
  supervisor: Supervisor;
  catalog: Catalog;
  dispatcher: Dispatcher;
}

export async function assemble(options: Options): Promise<Parts> {
  const events = new Events();
  const work = new Work();
  const store = await openStore(options.dir);
  const supervisor = new Supervisor({
    valueSize: largestValue(options),
    serve: serveCapabilities(storageCapability(store)),
    locateRuntime: () =>
      locateRuntime(options.runtime, {
        policy: options.policy,
        signal: work.closing,
        onProgress: (progress) => events.emit('progress', progress),
      }),
    observer: {
      log: ({ name }, level, message) => events.emit('log', { plugin: name, level, message }),
      stray: (error) => events.emit('pluginError', error),
      started() {},
      called() {},
      ended() {},
      breached() {},
      broughtDown() {},
    },
  });
  const catalog = new Catalog(options, store.database, supervisor);
  const dispatcher = new Dispatcher(options.hooks, catalog, supervisor, events);
  const parts = { options, events, work, store, supervisor, catalog, dispatcher };
  try {
    await catalog.load();
  } catch (error) {
    await dismantle(parts);
    throw error;
  }
  return parts;
}

export async function dismantle({ work, supervisor, store }: Parts): Promise<void> {
  await work.finish(() => supervisor.close());
  await store.close();
}

function largestValue(options: Options): number {
  const names = ['', ...Object.keys(options.plugins)];
  return Math.max(...names.map((name) => envelopeLimits(confinementOf(options, name).limits).size));
}
