import type { ActionDeclaration, MenuDeclaration } from '../../sdk/api/declarations.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { groupDescriptionsOf } from '../../sdk/manifest/action-groups.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { targetOf } from '../../sdk/wire/messages.ts';
import type { Catalog, Installed } from '../catalog/catalog.ts';
import type { Follower } from '../catalog/follower.ts';
import { trace } from '../ground/tracing.ts';
import type { Lineage } from '../sandbox/call.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import { callPlugin } from './chains/chain.ts';

/**
 * One action, as `host.actions` lists it. Its texts come from the package, so show them as text.
 */
export interface ActionInfo extends ActionDeclaration {
  plugin: string;
  action: string;
  /** One for each entry of `group`, and empty where it has none. Absent if the plugin describes no group. */
  groupDescriptions?: string[];
}

/**
 * An entry for the application to draw. When it is chosen, call `host.run(plugin, action, input)`.
 */
export interface MenuEntry extends MenuDeclaration {
  plugin: string;
}

export interface ActionNeeds {
  catalog: Catalog;
  follower: Follower;
  supervisor: Supervisor;
}

export function runAction(
  { catalog, follower, supervisor }: ActionNeeds,
  name: string,
  action: string,
  input: unknown,
  lineage: Lineage | undefined,
  senders?: string[],
): Promise<unknown> {
  return trace.action({ plugin: name, action }, async () => {
    if (catalog.find(name)?.status.state !== 'enabled') await follower.glance();
    const { plugin, record } = catalog.require(name);
    // Its manifest may be a stand-in, which would make the action look unknown.
    if (record.damage) throw plugin.refusal;
    const { actions } = plugin.program.manifest.plugpen;
    if (!Object.hasOwn(actions, action)) {
      const known = Object.keys(actions);
      throw new PlugpenError('UNKNOWN_ACTION', `The plugin "${name}" has no action "${action}".`, {
        hint: known.length > 0 ? `Its actions are: ${known.join(', ')}.` : 'It has no actions.',
      });
    }
    const call = { target: targetOf('actions', action), mode: 'answer', lineage, senders } as const;
    return callPlugin(supervisor, plugin, call, input);
  });
}

export function listActions(all: Installed[]): ActionInfo[] {
  return structuredClone(
    active(all).flatMap(({ name, plugpen: { actions, actionGroups } }) =>
      Object.entries(actions).map(([action, declared]) => ({
        plugin: name,
        action,
        ...declared,
        ...(actionGroups && { groupDescriptions: groupDescriptionsOf(declared, actionGroups) }),
      })),
    ),
  );
}

/** Of entries with the same accelerator, only the first keeps it. */
export function listMenu(all: Installed[]): MenuEntry[] {
  const taken = new Set<string>();
  const entries = active(all).flatMap(({ name, plugpen }) =>
    plugpen.menu.map((entry) => ({ plugin: name, ...entry })),
  );
  return structuredClone(entries).map(({ accelerator, ...entry }) => {
    const keys = accelerator?.toLowerCase().split('+').sort().join();
    if (keys === undefined || taken.has(keys)) return entry;
    taken.add(keys);
    return { ...entry, accelerator };
  });
}

function active(all: Installed[]): Manifest[] {
  return all
    .filter(({ status }) => status.state === 'enabled')
    .map(({ record }) => record.manifest);
}
