import { isRecord } from '../../../sdk/api/settings.ts';
import { isSame } from './live.ts';

/** Makes in `current` the edits that turned `base` into `edited`, key by key. */
export function rebase(base: unknown, edited: unknown, current: unknown): unknown {
  if (isSame(base, edited)) return current;
  if (!isRecord(base) || !isRecord(edited) || !isRecord(current)) return edited;
  const at = (record: Record<string, unknown>, key: string): unknown =>
    Object.hasOwn(record, key) ? record[key] : undefined;
  const entries = Object.keys({ ...current, ...edited }).map((key) => [
    key,
    rebase(at(base, key), at(edited, key), at(current, key)),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
