import { ANY_PUBLIC_HOST } from '../../sdk/hosts.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import type { Services } from '../../sdk/services.ts';

/** One thing that needs consent. */
export interface Grant {
  /** Such as `storage` or `hook:render`. A caller's `grant` patterns are matched against it. */
  id: string;
  /** Completes "The plugin may...". */
  description: string;
}

/** All that a manifest asks for. An installed plugin has been granted exactly this. */
export function grantsOf({ plugpen }: Manifest, offered: Services = {}): Grant[] {
  const { services, plugins, variables } = plugpen.permissions;
  const grants: Grant[] = [];
  const ask = (id: string, description: string): void => void grants.push({ id, description });

  for (const [name, { at }] of Object.entries(plugpen.hooks)) {
    if (at === 'instead') ask(`hook:${name}#instead`, `replace the application's "${name}"`);
    else if (at === 'after') ask(`hook:${name}#after`, `change the result of "${name}"`);
    else ask(`hook:${name}`, `handle the hook "${name}"`);
  }
  for (const pattern of new Set(plugpen.events))
    ask(`event:${pattern}`, `receive the events ${pattern}`);
  if (plugpen.eventPrefix)
    ask(`emit:${plugpen.eventPrefix}`, `emit events as ${plugpen.eventPrefix}.*`);
  if (Object.keys(plugpen.jobs).length > 0) ask('jobs', 'run jobs in the background');
  if (plugpen.routes.length > 0 || plugpen.assets !== undefined)
    ask('pages', 'show pages of its own to users, which can pass on what they see');
  if (plugpen.activation === 'startup') ask('startup', 'start with the application');
  for (const name of new Set(services))
    ask(
      `service:${name}`,
      offered[name]?.description ??
        (name === '*' ? 'use ANY service of the application' : `use the service "${name}"`),
    );
  for (const name of new Set(plugins))
    ask(`plugin:${name}`, `run the actions of ${name === '*' ? 'ANY plugin' : name}`);
  if (variables) ask('variables:read', 'read the shared variables');
  if (variables === 'write') ask('variables:write', 'change the shared variables');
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
