import { readFile, realpath } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { decodeText } from '../../../registry/formats/text.ts';

const mapSchema = z.object({ sources: z.array(z.string().nullable()), mappings: z.string() });
const packageSchema = z.object({ name: z.string(), version: z.string().optional() });
const DEPENDENCY = /^((?:@[^/]+\/)?(?!\.\.?@)[^/@]+)@(\d[^/]*)\/(.+)$/;

/** The bundle with a map for debuggers, which names the files in `dir` and holds their text. */
export async function withSources(code: string, stored: string, dir: string): Promise<string> {
  const { sources, mappings } = mapSchema.parse(JSON.parse(stored));
  const found: (Source | undefined)[] = [];
  for (const name of sources) found.push(await find(name ?? '', dir).catch(() => undefined));
  const map = {
    version: 3,
    sources: sources.map((name, at) => found[at]?.url ?? `plugpen:///${name ?? 'generated'}`),
    sourcesContent: found.map((source) => source?.text ?? null),
    ignoreList: found.flatMap((source, at) => (source ? [] : [at])),
    names: [],
    mappings,
  };
  const encoded = Buffer.from(JSON.stringify(map)).toString('base64');
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${encoded}`;
}

export async function packageIn(dir: string): Promise<z.output<typeof packageSchema>> {
  return packageSchema.parse(
    JSON.parse(decodeText(await readFile(path.join(dir, 'package.json')))),
  );
}

interface Source {
  url: string;
  text: string;
}

/** A dependency's file is found if the same version is in a `node_modules` at or above `dir`. */
async function find(name: string, dir: string): Promise<Source | undefined> {
  const [, dependency, version, file] = DEPENDENCY.exec(name) ?? [];
  if (!dependency || !file) return read(dir, name);
  for (let above = dir; above !== path.dirname(above); above = path.dirname(above)) {
    const folder = path.join(above, 'node_modules', dependency);
    const there = await packageIn(folder).catch(() => undefined);
    if (there?.version === version) return read(await realpath(folder), file);
  }
  return undefined;
}

/** The text enters the runner, so neither a name nor a link may lead out of its package. */
async function read(folder: string, name: string): Promise<Source | undefined> {
  const file = path.join(folder, name);
  if (!(await realpath(file)).startsWith((await realpath(folder)) + path.sep)) return undefined;
  return { url: pathToFileURL(file).href, text: decodeText(await readFile(file)) };
}
