/** What `policy.deny` has against code that was built before. It is one host's view, and is not stored. */
import type { Artifact } from '../../registry/formats/artifact.ts';
import { printable } from '../../registry/formats/text.ts';
import type { SourcePolicy } from '../../registry/policy/policy.ts';
import { denial } from '../../registry/policy/rules.ts';
import { findBundleFacts } from '../store/bundles.ts';
import type { PluginRecord } from '../store/plugins.ts';
import type { Reader } from '../store/sql/database.ts';
import { chainTo } from './dependency-tree.ts';

/** Names the first package that is denied, and how the plugin came to hold it. */
export function denialOf(
  { manifest, lock }: Pick<Artifact, 'manifest' | 'lock'>,
  policy: SourcePolicy,
): string | undefined {
  const own = denial(manifest, policy);
  if (own) return own.message;
  for (const [key, found] of Object.entries(lock.packages)) {
    const denied = denial(found, policy);
    if (!denied) continue;
    const chain = [manifest, ...chainTo(lock, key)];
    const names = chain.map(({ name, version }) => printable(`${name}@${version}`));
    return `${denied.message} (${names.join(' > ')})`;
  }
  return undefined;
}

export async function withDenial(
  sql: Reader,
  record: PluginRecord,
  policy: SourcePolicy,
): Promise<PluginRecord> {
  if (policy.deny.length === 0 || record.damage) return record;
  const facts = await findBundleFacts(sql, record.bundle);
  const unknown = 'its lock cannot be read, so policy.deny cannot be checked';
  return { ...record, denial: facts ? denialOf(facts, policy) : unknown };
}
