import type { ActionDeclaration, MenuDeclaration } from '../../sdk/declarations.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import { targetOf } from '../../sdk/messages.ts';
import type { Installed } from '../lifecycle/catalog.ts';
import type { Parts } from '../parts.ts';
import type { CallOrigin } from '../supervisor/call.ts';
import { trace } from '../tracing.ts';
import { callPlugin } from './chain.ts';

/** Its texts come from the package, so show them as text. */
export interface ActionInfo extends ActionDeclaration {
  plugin: string;
  action: string;
}

export interface MenuEntry extends MenuDeclaration {
  plugin: string;
}

export function runAction(
  { catalog, follower, supervisor }: Parts,
  name: string,
  action: string,
  input: unknown,
  origin: CallOrigin | undefined,
): Promise<unknown> {
  return trace.action({ plugin: name, action }, async () => {
    if (catalog.find(name)?.status.state !== 'enabled') await follower.glance();
    const { plugin } = catalog.require(name);
    const { actions } = plugin.program.manifest.plugpen;
    if (!Object.hasOwn(actions, action)) {
      const known = Object.keys(actions);
      throw new PlugpenError('UNKNOWN_ACTION', `The plugin "${name}" has no action "${action}".`, {
        hint: known.length > 0 ? `Its actions are: ${known.join(', ')}.` : 'It has no actions.',
      });
    }
    return callPlugin(
      supervisor,
      plugin,
      { target: targetOf('actions', action), mode: 'answer', origin },
      input,
    );
  });
}

export function listActions(all: Installed[]): ActionInfo[] {
  return structuredClone(
    active(all).flatMap(({ name, plugpen }) =>
      Object.entries(plugpen.actions).map(([action, declared]) => ({
        plugin: name,
        action,
        ...declared,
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
