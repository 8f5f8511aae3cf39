import { type Advisory, isAtLeast } from '../formats/advisory.ts';
import type { Artifact } from '../formats/artifact.ts';
import { RuledOut } from '../policy/rules.ts';
import { lookUpAdvisories } from './advisories.ts';
import type { AskOptions } from './ask.ts';

/** Where nothing depends on the answer, an install waits only this long, and asks only once. */
const IN_PASSING = { timeoutMs: 2000, retry: false };
const MAX_WARNINGS = 20;

/** The artifact with warnings of its advisories. Throws if `policy.refuseAdvisories` rules it out. */
export async function vetArtifact(artifact: Artifact, options: AskOptions): Promise<Artifact> {
  const floor = options.policy.refuseAdvisories;
  const how = floor ? options : { ...options, ...IN_PASSING };
  const { advisories, unchecked, failures } = await lookUpAdvisories([artifact], how);
  const [worst] = advisories;
  if (floor && worst && isAtLeast(worst.severity, floor)) {
    throw new RuledOut(
      `policy.refuseAdvisories is "${floor}", and ${describe(worst)}`,
      `Add "${worst.package}@${worst.version}" to policy.deny, so that another version is picked, or wait for a fix.`,
    );
  }
  if (floor && failures.length > 0) {
    throw new RuledOut(
      `policy.refuseAdvisories is "${floor}", and ${artifact.manifest.name} cannot be checked. ${failures[0]}`,
      'Try again, use a registry that gives advisories, or take refuseAdvisories out of the policy.',
    );
  }
  const warnings = advisories.slice(0, MAX_WARNINGS).map(describe);
  if (advisories.length > MAX_WARNINGS)
    warnings.push(`There are ${advisories.length - MAX_WARNINGS} more advisories.`);
  return {
    ...artifact,
    warnings: [...warnings, ...artifact.warnings],
    unchecked,
  };
}

function describe({ severity, title, url, path }: Advisory): string {
  const through = path.length > 1 ? ` (${path.join(' > ')})` : '';
  return `${path.at(-1)} has an advisory of ${severity} severity: ${title}${through} ${url}`.trimEnd();
}
