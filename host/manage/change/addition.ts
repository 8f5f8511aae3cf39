import valid from 'semver/functions/valid.js';
import type { Artifact, Origin } from '../../../registry/formats/artifact.ts';
import type { Source } from '../../../registry/formats/source.ts';
import type { Settings } from '../../../sdk/api/settings.ts';
import type { PluginRecord } from '../../store/plugins.ts';
import type { Kept } from '../../store/spaces.ts';

/** An artifact that is to become a plugin's code, and what it was planned against. */
export interface Addition {
  artifact: Artifact;
  installed: PluginRecord | undefined;
  /** What is wrong with the stored rows of `installed`, which the addition replaces. */
  damage: string | undefined;
  kept: Kept | undefined;
  /** Whether it is here only because another plugin requires it. */
  automatic: boolean;
  /** A rollback leaves the data as it is. */
  rollback?: boolean;
  /** Checked settings, to replace those that are saved. */
  settings?: Settings | undefined;
}

/** What tells two packages of one name apart. */
export function sourceOf(origin: Origin): string {
  return origin.kind === 'path' ? origin.path : origin.registry;
}

/** Where updates come from. As with npm, an exact version follows those compatible with it. */
export function sourceToFollow({ name, origin }: { name: string; origin: Origin }): Source {
  if (origin.kind === 'path') return origin;
  const exact = valid(origin.range);
  return { kind: 'registry', name, range: exact ? `^${exact}` : origin.range };
}
