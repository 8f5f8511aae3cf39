import { isSetting } from '../../sdk/api/settings.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { closest } from '../../sdk/parsing/parse.ts';
import { withheldLimits } from '../ground/options/limits.ts';
import { type Options, suppliedSettings } from '../ground/options/options.ts';

/** Where a manifest and this application do not match. None of it stops a plugin. */
export function misfitsOf(manifest: Manifest, options: Options): string[] {
  const { name, plugpen } = manifest;
  const strays = Object.keys(suppliedSettings(options, name))
    .filter((key) => !isSetting(plugpen.settings, key))
    .map((key) => `has no setting "${key}", which the configuration gives it`);
  return [...lacking(manifest, options), ...strays, ...withheldLimits(options, manifest)].map(
    (misfit) => `The plugin "${name}" ${misfit}.`,
  );
}

/** What a manifest names that this application lacks or is giving up. */
function lacking({ plugpen }: Manifest, { app, hooks, services }: Options): string[] {
  const known = Object.keys(hooks);
  // The command line without a configuration knows nothing of the application.
  if (!app && known.length === 0 && Object.keys(services).length === 0) return [];
  const misfits: string[] = [];
  for (const [hook, { at }] of Object.entries(plugpen.hooks)) {
    const declared = known.includes(hook) ? hooks[hook] : undefined;
    const meant = declared ? undefined : closest(hook, known);
    if (!declared)
      misfits.push(
        `handles "${hook}", a hook that the application does not have${meant ? ` (did you mean "${meant}"?)` : ''}`,
      );
    else if (at && declared.kind !== 'around')
      misfits.push(
        `gives "at" for "${hook}", which is not an around hook${Array.isArray(at) ? ', so only a "before" handler runs' : ''}`,
      );
    if (!declared?.deprecated) continue;
    const instead = declared.deprecated === true ? '' : `: use "${declared.deprecated}"`;
    misfits.push(`handles "${hook}", which is deprecated${instead}`);
  }
  for (const service of plugpen.permissions.services ?? []) {
    if (service !== '*' && !Object.hasOwn(services, service))
      misfits.push(`asks for "${service}", a service that the application does not have`);
  }
  return misfits;
}
