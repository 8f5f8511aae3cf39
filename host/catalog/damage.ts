import { bundleDamage } from '../store/bundles.ts';
import type { PluginRecord } from '../store/plugins.ts';
import type { Reader } from '../store/sql/database.ts';

/** Reads all that is stored of a plugin's code, which the catalog does not, and says what is wrong. */
export async function damageOf(sql: Reader, record: PluginRecord): Promise<string | undefined> {
  const damage = record.damage ?? (await bundleDamage(sql, record.bundle));
  if (damage !== undefined || record.previousBundle === null) return damage;
  const previous = await bundleDamage(sql, record.previousBundle);
  return previous && `in the version kept for a rollback, ${previous}`;
}
