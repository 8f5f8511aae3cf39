/** What `policy.deny` has against code that was built before. It is one host's view, and is not stored. */
import { holdingsOf, type Locked, pathTo } from '../../registry/formats/holdings.ts';
import type { SourcePolicy } from '../../registry/policy/policy.ts';
import { denial } from '../../registry/policy/rules.ts';
import { findBundleFacts } from '../store/bundles.ts';
import type { PluginRecord } from '../store/plugins.ts';
import type { Reader } from '../store/sql/database.ts';

/** Names the first package that is denied, and how the plugin came to hold it. */
export function denialOf(plugin: Locked, policy: SourcePolicy): string | undefined {
  for (const holding of holdingsOf(plugin)) {
    const denied = denial(holding, policy);
    if (!denied) continue;
    return holding.parent ? `${denied.message} (${pathTo(holding).join(' > ')})` : denied.message;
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
