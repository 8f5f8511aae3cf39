import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { type Encoded, sizeOf } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Limits } from '../../sdk/limits.ts';
import type { Permissions } from '../../sdk/declarations.ts';
import type { StorageArea } from '../../sdk/messages.ts';
import { SCRIPT_NAME } from '../../sdk/names.ts';
import { OWN, userOwner, VARIABLES } from '../store/owners.ts';
import type { Store } from '../store/store.ts';
import type { Request } from '../supervisor/request.ts';
import type { Plugin } from '../supervisor/plugin.ts';
import { type Area, areaMethods, areaOf } from './areas.ts';
import { type Capability, method, trustedReply } from './capability.ts';

const READS_AT_ONCE = 4;
const LARGE_READ = 65_536;
const SLOW_READ_MS = 2;

interface Kind {
  missing(permissions: Permissions, writes: boolean): string | undefined;
  area(request: Request): Area;
}

/** `sharedLimits` give the quota of the variables, which belong to no one plugin. */
export function storageCapability(store: Store, sharedLimits: Limits): Capability {
  const lanes = new WeakMap<Plugin, LimitFunction>();
  const needsStorage: Kind['missing'] = ({ storage }) => (storage ? undefined : 'storage');
  const kinds: Record<StorageArea, Kind> = {
    storage: {
      missing: needsStorage,
      area: ({ plugin: { program } }) =>
        areaOf({ space: program.space, owner: OWN }, program.limits),
    },
    user: {
      missing: needsStorage,
      area: ({ plugin: { program }, call }) => {
        const user = call?.origin?.user;
        if (user !== undefined)
          return areaOf({ space: program.space, owner: userOwner(user) }, program.limits);
        throw new PlugpenError(
          'PERMISSION_DENIED',
          "A user's storage is open only during a call for that user.",
          {
            hint: 'Await the work before the handler returns.',
          },
        );
      },
    },
    variables: {
      missing: ({ variables }, writes) =>
        variables === 'write' || (variables === 'read' && !writes)
          ? undefined
          : `variables:${writes ? 'write' : 'read'}`,
      // What a script sets is the operator's, and stays when the script is gone.
      area: ({ plugin }) =>
        areaOf(VARIABLES, sharedLimits, plugin.name === SCRIPT_NAME ? null : plugin.name),
    },
  };

  /** A few at a time and with pauses after large ones, so that reads cannot swamp the application. */
  function paced(request: Request, area: Area, read: () => Promise<unknown>): Promise<Encoded> {
    const earlierWrites = store.writes.settled(area.space);
    let lane = lanes.get(request.plugin);
    if (!lane) lanes.set(request.plugin, (lane = pLimit(READS_AT_ONCE)));
    return lane(async () => {
      if (earlierWrites) await earlierWrites;
      const startedAt = performance.now();
      const result = trustedReply(await read());
      const heavy = sizeOf(result) > LARGE_READ || performance.now() - startedAt > SLOW_READ_MS;
      if (heavy) await nextTurn().then(request.drained);
      return result;
    });
  }

  const capability: Capability = {};
  for (const [prefix, kind] of Object.entries(kinds)) {
    for (const [name, { args, writes, run }] of Object.entries(areaMethods)) {
      capability[`${prefix}.${name}`] = method({
        args,
        missing: ({ plugpen }) => kind.missing(plugpen.permissions, writes),
        async serve(given, request) {
          const area = kind.area(request);
          if (!writes) return paced(request, area, () => run(store, area, given));
          request.noteEffect();
          return trustedReply(await run(store, area, given));
        },
      });
    }
  }
  return capability;
}
