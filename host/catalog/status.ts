import satisfies from 'semver/functions/satisfies.js';
import { version } from '../../registry/own-files.ts';
import { requiredBy, settingsFrom } from '../../sdk/api/settings.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { own } from '../../sdk/parsing/own.ts';
import { escapeControls } from '../../sdk/parsing/text.ts';
import { type Options, suppliedSettings } from '../ground/options/options.ts';
import type { PluginState } from '../ground/states.ts';
import type { PluginRecord } from '../store/plugins.ts';

export interface Status {
  state: PluginState;
  /** Why it is in that state, unless a caller put it there. */
  reason: string | undefined;
  /** The quarantined plugin that it is inactive because of. */
  blockedBy?: string | undefined;
}

/** What a status depends on. */
export type Standing = Pick<PluginRecord, 'name' | 'manifest' | 'state' | 'reason' | 'settings'> &
  Partial<Pick<PluginRecord, 'damage' | 'denial'>>;

/** Works out the status of any of `records`, each one once. */
export function statusReader(
  records: (name: string) => Standing | undefined,
  options: Options,
): (record: Standing) => Status {
  const known = new Map<string, Status>();

  function statusOf(record: Standing): Status {
    if (record.damage)
      return inactive(`it is damaged in the store (${record.damage}), so install it again`);
    if (record.state !== 'enabled')
      return { state: record.state, reason: record.reason ?? undefined };
    let status = known.get(record.name);
    if (status) return status;
    known.set(record.name, { state: 'inactive', reason: 'it requires itself' });
    const unfit =
      record.denial ?? unfitFor(options.app, record.manifest) ?? unsetSettings(options, record);
    status = (unfit ? inactive(unfit) : unmetRequirement(record.manifest)) ?? {
      state: 'enabled',
      reason: undefined,
    };
    known.set(record.name, status);
    return status;
  }

  function unmetRequirement({ plugpen }: Manifest): Status | undefined {
    for (const [name, range] of Object.entries(plugpen.requires)) {
      const required = records(name);
      const needs = `it requires ${name}@${escapeControls(range)}`;
      if (!required) return inactive(`${needs}, which is not installed`);
      const installed = required.manifest.version;
      if (!fits(installed, range)) return inactive(`${needs}, but ${installed} is installed`);
      const { state, blockedBy } = statusOf(required);
      if (state === 'enabled') continue;
      return inactive(`${needs}, which is ${state}`, state === 'quarantined' ? name : blockedBy);
    }
    return undefined;
  }

  return statusOf;
}

function inactive(reason: string, blockedBy?: string): Status {
  return { state: 'inactive', reason, blockedBy };
}

/** Why a plugin is not for this application, if it is not. */
function unfitFor(
  app: Options['app'],
  { engines, plugpen: { frontends } }: Manifest,
): string | undefined {
  if (app?.frontend !== undefined && frontends && !frontends.includes(app.frontend)) {
    return `it supports the front ends ${frontends.join(', ') || 'none'}, and this is ${app.frontend}`;
  }
  for (const engine of [{ name: 'plugpen', version }, ...(app ? [app] : [])]) {
    const range = own(engines, engine.name);
    if (range === undefined || fits(engine.version, range)) continue;
    return `it needs ${engine.name} ${escapeControls(range)}, and this is ${engine.version}`;
  }
  return undefined;
}

function unsetSettings(
  options: Options,
  { name, manifest, settings: saved }: Standing,
): string | undefined {
  const schema = manifest.plugpen.settings;
  if (!schema?.required) return undefined;
  const settings = settingsFrom(schema, suppliedSettings(options, name), saved);
  const unset = requiredBy(schema).filter((key) => !Object.hasOwn(settings, key));
  return unset.length > 0
    ? escapeControls(`it needs the settings ${unset.join(', ').slice(0, 200)}`)
    : undefined;
}

export function fits(installed: string, range: string): boolean {
  return satisfies(installed, range, { includePrerelease: true });
}

/** What a call to the plugin is refused with, unless it is enabled. */
export function refusalOf(
  name: string,
  { state, reason, blockedBy }: Status,
): PlugpenError | undefined {
  if (state === 'enabled') return undefined;
  const message = `The plugin "${name}" is ${state}${reason ? `: ${reason}` : ''}.`;
  const plugin = state === 'quarantined' ? name : blockedBy;
  if (plugin !== undefined) return new PlugpenError('QUARANTINED', message, { plugin });
  return new PlugpenError(state === 'disabled' ? 'DISABLED' : 'INACTIVE', message);
}
