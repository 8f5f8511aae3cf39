/** What is inside the installed plugins: its advisories, and who holds a package. */
import validRange from 'semver/ranges/valid.js';
import type { AdvisoryReport } from '../../../registry/formats/advisory.ts';
import { holdingsOf, pathTo } from '../../../registry/formats/holdings.ts';
import { printable } from '../../../registry/formats/text.ts';
import { covers } from '../../../registry/policy/rules.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { splitRule } from '../../../sdk/parsing/patterns.ts';
import { type BundleFacts, findBundleFacts } from '../../store/bundles.ts';
import { Damage } from '../../store/damage.ts';
import type { Operation } from '../access/operation.ts';

const UNREADABLE = 'its lock cannot be read';
const MAX_RULE_LENGTH = 1000;

/** One copy of a package in a plugin. */
export interface HeldPackage {
  plugin: string;
  package: string;
  version: string;
  /** As `name@version`: a shortest way from the plugin to the package. */
  path: string[];
}

export async function advisories(operation: Operation): Promise<AdvisoryReport> {
  const { lookUpAdvisories } = await import('../../../registry/index.ts');
  const { bundles, damaged } = await readBundles(operation);
  const { managed, signal } = operation;
  const found = await lookUpAdvisories(bundles, { policy: managed.options.policy, signal });
  const reason = `The plugin is damaged: ${UNREADABLE}`;
  const unread = damaged.map((plugin) => ({ plugin, packages: [], reason }));
  return { advisories: found.advisories, unchecked: [...found.unchecked, ...unread] };
}

/** `rule` is written as in `policy.deny`, so the result is what that rule would stop. */
export async function why(operation: Operation, rule: string): Promise<HeldPackage[]> {
  const { pattern, range = '*' } = splitRule(rule);
  if (rule.length > MAX_RULE_LENGTH || !pattern || validRange(range) === null) {
    throw new PlugpenError('ARGUMENT_INVALID', `"${printable(rule)}" does not name a package.`, {
      hint: 'Give a name, a pattern or a range, such as "left-pad", "@acme/*" or "lodash@<4.17.21".',
    });
  }
  return (await wholeBundles(operation)).flatMap((bundle) =>
    holdingsOf(bundle)
      .filter((holding) => covers(rule, holding, true))
      .map((holding) => ({
        plugin: bundle.manifest.name,
        package: holding.name,
        version: holding.version,
        path: pathTo(holding),
      })),
  );
}

/** For an answer that would be wrong without one of them. */
export async function wholeBundles(operation: Operation): Promise<BundleFacts[]> {
  const { bundles, damaged } = await readBundles(operation);
  if (damaged[0] !== undefined) throw new Damage(damaged[0], UNREADABLE);
  return bundles;
}

/** Of the plugins that the caller may manage, in any state. */
async function readBundles({
  managed,
  authority,
}: Operation): Promise<{ bundles: BundleFacts[]; damaged: string[] }> {
  const [bundles, damaged]: [BundleFacts[], string[]] = [[], []];
  for (const { name, bundle } of managed.catalog.records()) {
    if (!authority.mayManage(name)) continue;
    const facts = await findBundleFacts(managed.database, bundle);
    if (facts) bundles.push(facts);
    else damaged.push(name);
  }
  return { bundles, damaged };
}
