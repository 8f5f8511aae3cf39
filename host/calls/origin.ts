/** Tells a call that the application makes for a plugin, as from a service, where it came from. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { PlugpenError } from '../../sdk/errors.ts';
import type { CallOrigin } from '../supervisor/call.ts';

export const ROOT: CallOrigin = { user: undefined, depth: 0, instances: [] };

const scopes = new AsyncLocalStorage<{ origin: CallOrigin | undefined }>();

/** The origin ends with `work`, since a timer or a socket that it opened may live on for good. */
export async function within<T>(origin: CallOrigin, work: () => T): Promise<Awaited<T>> {
  const scope: { origin: CallOrigin | undefined } = { origin };
  try {
    return await scopes.run(scope, work);
  } finally {
    scope.origin = undefined;
  }
}

/** The user is only ever the one that the application names. */
export function currentOrigin(user?: string): CallOrigin | undefined {
  const outer = scopes.getStore()?.origin;
  return outer || user !== undefined ? { ...(outer ?? ROOT), user } : undefined;
}

export function tooDeep(callDepth: number): PlugpenError {
  const message = `Calls and events are nested more than ${callDepth} deep (limits.callDepth).`;
  return new PlugpenError('QUOTA_EXCEEDED', message, {
    hint: 'Look for a loop among the plugins and listeners.',
  });
}
