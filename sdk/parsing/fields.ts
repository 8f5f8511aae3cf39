/** What the schemas of a manifest's entries are made from. */
import { z } from 'zod';
import { handlerNameSchema } from './names.ts';

export const MAX_ENTRIES = 500;
export const title = z.string().min(1).max(200);
export const description = z.string().max(2000);

export function named<Entry extends z.ZodType>(
  entry: Entry,
  key: z.ZodString = handlerNameSchema,
): z.ZodRecord<z.ZodString, Entry> {
  return z.record(key, entry).refine((entries) => Object.keys(entries).length <= MAX_ENTRIES, {
    error: `expected at most ${MAX_ENTRIES} entries`,
  });
}

export function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
