/** Tells a call that the application makes for a plugin, as from a service, where it came from. */
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Lineage } from '../../sandbox/call.ts';

export const ROOT: Lineage = { user: undefined, depth: 0, instances: [] };

const scopes = new AsyncLocalStorage<{ lineage: Lineage | undefined }>();

/** The lineage ends with `work`, since a timer or a socket that it opened may live on for good. */
export async function within<T>(lineage: Lineage, work: () => T): Promise<Awaited<T>> {
  const scope: { lineage: Lineage | undefined } = { lineage };
  try {
    return await scopes.run(scope, work);
  } finally {
    scope.lineage = undefined;
  }
}

/** The user is only ever the one that the application names. */
export function currentLineage(user?: string): Lineage | undefined {
  const outer = scopes.getStore()?.lineage;
  return outer || user !== undefined ? { ...(outer ?? ROOT), user } : undefined;
}
