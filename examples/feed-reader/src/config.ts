import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { parse, type ParseError, printParseErrorCode } from 'jsonc-parser';
import { z } from 'zod';
import { decodeJson } from './decode.ts';
import { isUrl } from './fetch.ts';

const text = z.string().trim().min(1);
const configSchema = z.object({
  title: text.default('Feeds'),
  feeds: z.array(text).default([]),
  /** Settings, by the path of the plugin's folder. */
  plugins: z.record(text, z.record(z.string(), z.json())).default({}),
  output: text.default('output'),
  keepDays: z.number().min(0).default(7),
  timeoutSeconds: z.number().positive().max(3600).default(30),
  maxFeedMb: z.number().positive().max(256).default(10),
});

/** Its paths are absolute. `extra` has the options that are left for plugins to claim. */
export type Config = z.output<typeof configSchema> & { extra: [string, unknown][] };

export async function readConfig(file: string): Promise<Config> {
  try {
    const json = parseJson(decodeJson(await readFile(file)));
    const { data, error } = configSchema.safeParse(json);
    if (error) throw new Error(`\n${z.prettifyError(error)}`);
    const folder = path.dirname(file);
    const plugins = Object.entries(data.plugins);
    return {
      ...data,
      feeds: data.feeds.map((feed) => resolveFeed(feed, folder)),
      plugins: Object.fromEntries(plugins.map(([at, given]) => [path.resolve(folder, at), given])),
      output: path.resolve(folder, data.output),
      extra: Object.entries(json as object).filter(([name]) => !Object.hasOwn(data, name)),
    };
  } catch (cause) {
    throw new Error(`Cannot use the config ${file}`, { cause });
  }
}

export function resolveFeed(feed: string, folder: string): string {
  return isUrl(feed) ? feed : path.resolve(folder, feed);
}

function parseJson(source: string): unknown {
  const errors: ParseError[] = [];
  const json: unknown = parse(source, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (!first) return json;
  const line = source.slice(0, first.offset).split('\n').length;
  throw new Error(`line ${line} is not valid JSON (${printParseErrorCode(first.error)})`);
}
