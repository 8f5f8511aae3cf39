import satisfies from 'semver/functions/satisfies.js';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import { escapeControls } from '../../sdk/text.ts';
import type { Options } from '../options.ts';
import type { PluginRecord, StoredState } from '../store/plugins.ts';
import { version } from '../version.ts';

export type PluginState = StoredState | 'inactive';

export interface Status {
  state: PluginState;
  /** Why it is in that state, unless a caller put it there. */
  reason: string | undefined;
}

/** What a status depends on. */
export type Standing = Pick<PluginRecord, 'name' | 'manifest' | 'state' | 'reason'>;

/** Works out the status of any of `records`, each one once. */
export function statusReader(
  records: (name: string) => Standing | undefined,
  app: Options['app'],
): (record: Standing) => Status {
  const known = new Map<string, Status>();

  function statusOf(record: Standing): Status {
    if (record.state !== 'enabled')
      return { state: record.state, reason: record.reason ?? undefined };
    let status = known.get(record.name);
    if (status) return status;
    known.set(record.name, { state: 'inactive', reason: 'it requires itself' });
    const reason = unfitFor(app, record.manifest) ?? unmetRequirement(record.manifest);
    status = { state: reason === undefined ? 'enabled' : 'inactive', reason };
    known.set(record.name, status);
    return status;
  }

  function unmetRequirement({ plugpen }: Manifest): string | undefined {
    for (const [name, range] of Object.entries(plugpen.requires)) {
      const required = records(name);
      const needs = `it requires ${name}@${escapeControls(range)}`;
      if (!required) return `${needs}, which is not installed`;
      const installed = required.manifest.version;
      if (!fits(installed, range)) return `${needs}, but ${installed} is installed`;
      const { state } = statusOf(required);
      if (state !== 'enabled') return `${needs}, which is ${state}`;
    }
    return undefined;
  }

  return statusOf;
}

/** Why a plugin is not for this application, if it is not. */
function unfitFor(app: Options['app'], { engines }: Manifest): string | undefined {
  for (const engine of [{ name: 'plugpen', version }, ...(app ? [app] : [])]) {
    const range = Object.hasOwn(engines, engine.name) ? engines[engine.name] : undefined;
    if (range === undefined || fits(engine.version, range)) continue;
    return `it needs ${engine.name} ${escapeControls(range)}, and this is ${engine.version}`;
  }
  return undefined;
}

export function fits(installed: string, range: string): boolean {
  return satisfies(installed, range, { includePrerelease: true });
}

/** What a call to the plugin is refused with, unless it is enabled. */
export function refusalOf(name: string, { state, reason }: Status): PlugpenError | undefined {
  if (state === 'enabled') return undefined;
  const message = `The plugin "${name}" is ${state}${reason ? `: ${reason}` : ''}.`;
  if (state === 'quarantined') return new PlugpenError('QUARANTINED', message, { plugin: name });
  return new PlugpenError(state === 'disabled' ? 'DISABLED' : 'INACTIVE', message);
}
