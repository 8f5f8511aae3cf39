import type { Bus } from './bus/bus.ts';
import type { Network } from './capabilities/network.ts';
import type { Events } from './events.ts';
import type { Dispatcher } from './hooks/dispatcher.ts';
import type { Scheduler } from './jobs/scheduler.ts';
import type { Activation } from './lifecycle/activation.ts';
import type { Catalog } from './lifecycle/catalog.ts';
import type { Discipline } from './lifecycle/discipline.ts';
import type { Follower } from './lifecycle/follower.ts';
import type { Meter } from './lifecycle/meter.ts';
import type { Peers } from './lifecycle/peers.ts';
import type { Vault } from './network/vault.ts';
import type { Options } from './options.ts';
import type { Store } from './store/store.ts';
import type { Supervisor } from './supervisor/supervisor.ts';
import type { Work } from './work.ts';

/** What a host is made of. */
export interface Parts {
  options: Options;
  events: Events;
  work: Work;
  store: Store;
  meter: Meter;
  vault: Vault;
  network: Network;
  supervisor: Supervisor;
  catalog: Catalog;
  peers: Peers;
  follower: Follower;
  dispatcher: Dispatcher;
  discipline: Discipline;
  activation: Activation;
  bus: Bus;
  scheduler: Scheduler;
}
