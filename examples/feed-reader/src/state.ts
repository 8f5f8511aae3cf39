import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import writeFileAtomic from 'write-file-atomic';
import { z } from 'zod';
import { articleSchema } from './hooks.ts';

const feedStateSchema = z.object({
  /** The `PARSER_VERSION` that made the entries. */
  parserVersion: z.number().optional(),
  validators: z.record(z.string(), z.string()),
  entries: z.array(
    z.object({
      article: articleSchema,
      addedAt: z.number(),
      /** When it was first missed in its feed. */
      goneAt: z.number().optional(),
    }),
  ),
});
const stateSchema = z.record(z.string(), feedStateSchema);

export type FeedState = z.infer<typeof feedStateSchema>;
export type Entry = FeedState['entries'][number];
/** By each feed's URL or absolute path. */
export type State = z.infer<typeof stateSchema>;

export async function loadState(file: string): Promise<State> {
  if (!existsSync(file)) return {};
  const text = await readFile(file, 'utf8');
  try {
    return stateSchema.parse(JSON.parse(text));
  } catch {
    throw new Error(`The state in ${file} is damaged. Delete the file to start afresh.`);
  }
}

export function saveState(file: string, state: State): Promise<void> {
  return writeFileAtomic(file, JSON.stringify(state));
}
