import { setImmediate } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { type AreaMethod, areaRequests, type StorageArea } from '../../sdk/capabilities/storage.ts';
import { type Encoded, sizeOf } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Limits } from '../../sdk/limits.ts';
import { SCRIPT_NAME } from '../../sdk/parsing/names.ts';
import type { Plugin } from '../sandbox/plugin.ts';
import type { PluginRequest } from '../sandbox/request.ts';
import { OWN, userOwner, VARIABLES } from '../store/owners.ts';
import type { Store } from '../store/store.ts';
import { type Area, areaOf, runInArea } from './areas.ts';
import { type Handlers, reply } from './handlers.ts';

const READS_AT_ONCE = 4;
const LARGE_READ = 65_536;
const SLOW_READ_MS = 2;

/** `sharedLimits` give the quota of the variables, which belong to no one plugin. */
export function storageHandlers(store: Store, sharedLimits: Limits): Handlers<`${StorageArea}.`> {
  const lanes = new WeakMap<Plugin, LimitFunction>();
  const areas: Record<StorageArea, (request: PluginRequest) => Area> = {
    storage: ({ plugin: { program } }) =>
      areaOf({ space: program.space, owner: OWN }, program.limits),
    user({ plugin: { program }, call }) {
      const user = call?.lineage?.user;
      if (user !== undefined)
        return areaOf({ space: program.space, owner: userOwner(user) }, program.limits);
      const message = "A user's storage is open only during a call for that user.";
      throw new PlugpenError('PERMISSION_DENIED', message, {
        hint: 'Await the work before the handler returns.',
      });
    },
    // What a script sets is the operator's, and stays when the script is gone.
    variables: ({ plugin }) =>
      areaOf(VARIABLES, sharedLimits, plugin.name === SCRIPT_NAME ? null : plugin.name),
  };

  /** A few at a time and with pauses after large ones, so that reads cannot swamp the application. */
  function paced(
    request: PluginRequest,
    area: Area,
    read: () => Promise<unknown>,
  ): Promise<Encoded> {
    const earlierWrites = store.writes.settled(area.space);
    let lane = lanes.get(request.plugin);
    if (!lane) lanes.set(request.plugin, (lane = pLimit(READS_AT_ONCE)));
    return lane(async () => {
      if (earlierWrites) await earlierWrites;
      const startedAt = performance.now();
      const result = reply(await read());
      const heavy = sizeOf(result) > LARGE_READ || performance.now() - startedAt > SLOW_READ_MS;
      if (heavy) await setImmediate().then(request.drained);
      return result;
    });
  }

  const entries = Object.entries(areas).flatMap(([prefix, areaFor]) =>
    Object.entries(areaRequests).map(([method, { writes }]) => [
      `${prefix}.${method}`,
      async (args: unknown, request: PluginRequest) => {
        const area = areaFor(request);
        const run = (): Promise<unknown> => runInArea(method as AreaMethod, store, area, args);
        if (!writes) return paced(request, area, run);
        request.noteEffect();
        return reply(await run());
      },
    ]),
  );
  return Object.fromEntries(entries);
}
