import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { matchesName, splitRule } from '../../sdk/parsing/patterns.ts';
import { printable } from '../formats/text.ts';
import type { SourcePolicy } from './policy.ts';

const DAY_MS = 24 * 60 * 60 * 1000;

/** The policy's refusal of one package, which an install can do without if it is optional. */
export class RuledOut extends PlugpenError {
  constructor(message: string, hint?: string) {
    super('SOURCE_DENIED', message, { hint });
  }
}

/** A package as it describes itself. One that came inside another may state no version. */
interface Identity {
  name: string;
  version?: string | undefined;
}

/** Why no version of `name` can be had, so that no registry need hear of it. */
export function nameRefusal(name: string, { allow, deny }: SourcePolicy): RuledOut | undefined {
  const rule = deny.find((it) => !splitRule(it).range && covers(it, { name }, true));
  if (rule) return new RuledOut(`${name} is denied by "${rule}" in policy.deny`);
  if (!allow || allow.some((it) => covers(it, { name }, true))) return undefined;
  return new RuledOut(`${name} is not in policy.allow`);
}

export function denial(found: Identity, { deny }: SourcePolicy): RuledOut | undefined {
  const rule = deny.find((it) => covers(it, found, true));
  if (rule === undefined) return undefined;
  return new RuledOut(`${nameOf(found)} is denied by "${rule}" in policy.deny`);
}

/** What either list has against a package. `deny` wins over `allow`. */
export function listRefusal(found: Identity, policy: SourcePolicy): RuledOut | undefined {
  const allowed = policy.allow?.some((it) => covers(it, found, false)) ?? true;
  return (
    denial(found, policy) ??
    (allowed ? undefined : new RuledOut(`${nameOf(found)} is not in policy.allow`))
  );
}

/** `publishedAt` is NaN where the registry gives no date. */
export function ageRefusal(
  found: Identity,
  publishedAt: number,
  { minReleaseAgeDays: days }: SourcePolicy,
): RuledOut | undefined {
  if (days === 0 || Date.now() - publishedAt >= days * DAY_MS) return undefined;
  if (Number.isNaN(publishedAt)) {
    return new RuledOut(
      `${nameOf(found)} has no release date in its registry, and policy.minReleaseAgeDays is ${days}`,
      'Use a registry that gives release dates, or set policy.minReleaseAgeDays to 0.',
    );
  }
  const when = `was released at ${new Date(publishedAt).toISOString()}`;
  return new RuledOut(
    `${nameOf(found)} ${when}, and policy.minReleaseAgeDays is ${days}`,
    'Choose an older version, wait, or lower policy.minReleaseAgeDays.',
  );
}

/** Case is ignored, as some registries ignore it. `inDoubt` answers for an unknown version. */
export function covers(rule: string, { name, version }: Identity, inDoubt: boolean): boolean {
  const { pattern, range } = splitRule(rule);
  if (!matchesName(pattern.toLowerCase(), name.toLowerCase())) return false;
  if (range === undefined) return true;
  if (!version || !semver.valid(version, true)) return inDoubt;
  return semver.satisfies(version, range, { loose: true, includePrerelease: true });
}

function nameOf({ name, version }: Identity): string {
  return printable(version ? `${name}@${version}` : name);
}
