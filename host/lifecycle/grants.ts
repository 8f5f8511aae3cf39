import { ANY_PUBLIC_HOST } from '../../sdk/hosts.ts';
import type { Manifest } from '../../sdk/manifest.ts';

/** One thing that needs consent. */
export interface Grant {
  /** Such as `storage` or `hook:render`. A caller's `grant` patterns are matched against it. */
  id: string;
  /** Completes "The plugin may...". */
  description: string;
}

/** All that a manifest asks for. An installed plugin has been granted exactly this. */
export function grantsOf({ plugpen }: Manifest): Grant[] {
  const grants: Grant[] = [];
  const ask = (id: string, description: string): void => void grants.push({ id, description });

  for (const [name, { at }] of Object.entries(plugpen.hooks)) {
    if (at === 'instead') ask(`hook:${name}#instead`, `replace the application's "${name}"`);
    else if (at === 'after') ask(`hook:${name}#after`, `change the result of "${name}"`);
    else ask(`hook:${name}`, `handle the hook "${name}"`);
  }
  if (plugpen.permissions.storage) ask('storage', 'keep data of its own');
  for (const host of new Set(plugpen.permissions.network)) {
    ask(
      `network:${host}`,
      host === ANY_PUBLIC_HOST ? 'connect to ANY public host' : `connect to ${host}`,
    );
  }
  for (const [name, { host, header }] of Object.entries(plugpen.secrets)) {
    ask(
      `secret:${name}@${host}`,
      `have the secret "${name}" sent to ${host} in ${header}, without seeing it`,
    );
  }
  return grants;
}
