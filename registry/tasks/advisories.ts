/** npm's bulk advisory protocol: names with their versions go out, and advisories come back by name. */
import semver from 'semver';
import { z } from 'zod';
import { own } from '../../sdk/parsing/own.ts';
import { boundedArray, parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { RegistryClient } from '../fetch/client.ts';
import { type AdvisoryReport, SEVERITIES } from '../formats/advisory.ts';
import { type Holding, holdingsOf, labelOf, type Locked, pathTo } from '../formats/holdings.ts';
import { printable, printableAddress } from '../formats/text.ts';
import { RuledOut } from '../policy/rules.ts';
import { type AskOptions, askRegistry } from './ask.ts';

const BULK_PATH = '-/npm/v1/security/advisories/bulk';
const MAX_PER_PACKAGE = 1000;
const AS_NPM = { loose: true, includePrerelease: true };

/** What cannot be read counts against the package: as high, and as holding for every version. */
const entrySchema = z.object({
  title: z.string().transform(printable).catch('An advisory without a title'),
  severity: z
    .preprocess((it) => (it === 'medium' ? 'moderate' : it), z.enum(SEVERITIES))
    .catch('high'),
  url: z
    .url({ protocol: /^https?$/, normalize: true })
    .max(2000)
    .catch(''),
  vulnerable_versions: z
    .string()
    .max(2000)
    .refine((range) => semver.validRange(range, AS_NPM) !== null)
    .catch('*'),
});
const replySchema = z.record(z.string(), boundedArray(entrySchema, MAX_PER_PACKAGE));

type Reply = z.output<typeof replySchema>;
type Options = AskOptions & { retry?: boolean };

export interface Findings extends AdvisoryReport {
  /** Why each registry that gave no answer did not. */
  failures: string[];
}

/** Asks about each package where it came from. No registry hears of another's packages. */
export async function lookUpAdvisories(plugins: Locked[], options: Options): Promise<Findings> {
  const held = plugins.map((plugin) => ({
    plugin: plugin.manifest.name,
    // A plugin from a path is its author's own code, of which no registry knows.
    holdings: holdingsOf(plugin).slice(plugin.origin.kind === 'path' ? 1 : 0),
  }));
  const askable = held.flatMap(({ holdings }) => holdings).filter((it) => !obstacleOf(it));
  const replies = new Map(
    await Promise.all(
      [...new Set(askable.map(({ registry }) => registry))].map(async (url) => {
        const theirs = askable.filter(({ registry }) => registry === url);
        const reply = await askRegistry(options, (client) => post(client, theirs, options));
        return [url, reply] as const;
      }),
    ),
  );

  const failures = [...replies.values()].flatMap(({ reason }) => reason ?? []);
  const findings: Findings = { advisories: [], unchecked: [], failures };
  for (const { plugin, holdings } of held) {
    const unchecked = new Map<string, string[]>();
    for (const holding of distinct(holdings)) {
      const reply = replies.get(holding.registry);
      const reason = obstacleOf(holding) ?? reply?.reason;
      if (reason) unchecked.set(reason, [...(unchecked.get(reason) ?? []), labelOf(holding)]);
      else findings.advisories.push(...against(plugin, holding, reply?.answer ?? {}));
    }
    for (const [reason, packages] of unchecked)
      findings.unchecked.push({ plugin, packages, reason });
  }
  findings.advisories.sort(
    (a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity),
  );
  return findings;
}

function obstacleOf({ registry, version }: Holding): string | undefined {
  if (!registry) return "They came in the plugin's own files, from no registry";
  return semver.valid(version, true) ? undefined : 'They state no version';
}

/** The nearest copy of each. */
function distinct(holdings: Holding[]): Holding[] {
  const seen = new Set<string>();
  return holdings.filter((it) => seen.size < seen.add(`${labelOf(it)} ${it.registry}`).size);
}

async function post(
  client: RegistryClient,
  holdings: Holding[],
  { retry }: Options,
): Promise<Reply> {
  const url = holdings[0]?.registry ?? '';
  const registry = (await client.registries()).find((it) => it.url === url);
  if (!registry) throw new RuledOut(`${printableAddress(url)} is not an approved registry`);
  const versions = new Map<string, Set<string>>();
  for (const { name, version } of holdings)
    versions.set(name, (versions.get(name) ?? new Set()).add(version));
  const body = JSON.stringify(
    Object.fromEntries([...versions].map(([name, all]) => [name, [...all]])),
  );
  const reply = await client.ask(registry, BULK_PATH, 'advisories', { body, retry });
  return parseOrThrow(replySchema, reply, 'REGISTRY_FAILED', "The registry's reply for advisories");
}

function against(plugin: string, holding: Holding, reply: Reply): AdvisoryReport['advisories'] {
  const { name, version } = holding;
  return (own(reply, name) ?? [])
    .filter((entry) => semver.satisfies(version, entry.vulnerable_versions, AS_NPM))
    .map(({ severity, title, url }) => {
      return { plugin, package: name, version, severity, title, url, path: pathTo(holding) };
    });
}
