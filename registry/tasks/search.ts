import semver from 'semver';
import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { boundedArray, parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { RegistryClient } from '../fetch/client.ts';
import { BadRequest } from '../fetch/http.ts';
import { type Registry, registryOf } from '../fetch/registries.ts';
import { runSession } from '../fetch/session.ts';
import type { FoundPlugin, SearchResult } from '../formats/search.ts';
import { printable } from '../formats/text.ts';
import { listRefusal, RuledOut } from '../policy/rules.ts';
import { isPackageName } from '../tree/edges.ts';
import { type AskOptions, askRegistry } from './ask.ts';

/** The most that npm's protocol gives at once. */
const PAGE = 250;

const hitSchema = z.object({
  package: z.object({
    name: z.string().refine(isPackageName),
    version: z.string().optional().catch(undefined),
    'dist-tags': z.object({ latest: z.string() }).optional().catch(undefined),
    description: z.string().catch(''),
    keywords: z
      .union([z.array(z.unknown()), z.string().transform((it) => it.split(/[\s,]+/))])
      .catch([]),
  }),
});
const replySchema = z.object({ objects: boundedArray(z.unknown(), 10_000) });

/** The packages with `keyword` that the approved registries find for `text`, and that policy allows. */
export async function searchRegistries(
  text: string,
  keyword: string,
  options: AskOptions,
): Promise<SearchResult> {
  const { policy, signal } = options;
  const session = { policy, signal, limits: policy.installLimits };
  const all = await runSession(session, ({ client }) => client.registries());
  // A further registry without scopes only serves tarballs.
  const sources = all.filter((it) => it.scopes || it === all.find(({ scopes }) => !scopes));
  if (sources.length === 0) throw new RuledOut('The policy approves no registry to search');

  const result: SearchResult = { plugins: [], unsearched: [] };
  const replies = sources.map(async (registry) => ({
    registry,
    ...(await askRegistry(options, (client) => searchOne(client, registry, text, keyword))),
  }));
  for (const { registry, answer = [], reason } of await Promise.all(replies)) {
    if (reason) result.unsearched.push({ registry: registry.url, reason });
    // An install would ask only the name's own registry, so another's hit would mislead.
    const installable = answer.filter(
      (found) => registryOf(found.name, all) === registry && !listRefusal(found, policy),
    );
    result.plugins.push(...installable);
  }
  if (result.unsearched.length < sources.length) return result;
  const message = `No registry could be searched. ${result.unsearched[0]?.reason}`;
  throw new PlugpenError('REGISTRY_FAILED', message, {
    hint: 'Not every registry has a search. A plugin can still be installed by its name.',
  });
}

async function searchOne(
  client: RegistryClient,
  registry: Registry,
  text: string,
  keyword: string,
): Promise<FoundPlugin[]> {
  const ask = async (words: string): Promise<FoundPlugin[]> => {
    const path = `-/v1/search?text=${encodeURIComponent(words.toWellFormed().trim())}&size=${PAGE}`;
    return pluginsIn(await client.ask(registry, path, 'a search'), keyword);
  };
  const found = await ask(`keywords:${keyword} ${text}`);
  // Some registries, Verdaccio among them, look for the qualifier as a word. Others refuse a short text.
  return found.length > 0
    ? found
    : ask(text).catch((error: unknown) => {
        if (text.length > 1 || !(error instanceof BadRequest)) throw error;
        return [];
      });
}

function pluginsIn(reply: unknown, keyword: string): FoundPlugin[] {
  const subject = "The registry's reply for a search";
  const plugins = new Map<string, FoundPlugin>();
  for (const object of parseOrThrow(replySchema, reply, 'REGISTRY_FAILED', subject).objects) {
    const hit = hitSchema.safeParse(object).data?.package;
    const version = semver.valid(hit?.version ?? hit?.['dist-tags']?.latest);
    if (!hit?.keywords.includes(keyword) || !version || plugins.has(hit.name)) continue;
    plugins.set(hit.name, { name: hit.name, version, description: printable(hit.description) });
  }
  return [...plugins.values()].slice(0, PAGE);
}
