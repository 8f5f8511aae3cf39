/** Lets a call that the application makes on a plugin's behalf, as from a service, know where it came from. */
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Origin } from '../supervisor/call.ts';

const origins = new AsyncLocalStorage<Origin | undefined>();

export function within<T>(origin: Origin | undefined, work: () => T): T {
  return origin === origins.getStore() ? work() : origins.run(origin, work);
}

/** The user is only ever the one that the application names. */
export function currentOrigin(user?: string): Origin | undefined {
  const outer = origins.getStore();
  if (outer) return { ...outer, user };
  return user === undefined ? undefined : { user, depth: 0, instances: [] };
}
