/** npm's bulk advisory protocol: names with their versions go out, and advisories come back by name. */
import semver from 'semver';
import { z } from 'zod';
import { own } from '../../sdk/parsing/own.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { RegistryClient } from '../fetch/client.ts';
import { type AdvisoryReport, SEVERITIES } from '../formats/advisory.ts';
import { type Holding, holdingsOf, labelOf, type Locked, pathTo } from '../formats/holdings.ts';
import { printable, printableAddress } from '../formats/text.ts';
import { RuledOut } from '../policy/rules.ts';
import { type AskOptions, askRegistry } from './ask.ts';

const BULK_PATH = '-/npm/v1/security/advisories/bulk';
const MAX_IN_REPLY = 20_000;
/** For one plugin: the length of each advisory's range, for each version that it is held against. */
const MAX_COMPARED = 500_000;
const TOO_MANY = 'Its packages have too many advisories to compare with their versions';
const NOT_RECORDED =
  "Plugpen 1.0 did not record what came in a package's own node_modules. Update the plugin";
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
  vulnerable_versions: z.string().max(2000).catch('*'),
});
const replySchema = z
  .record(z.string(), z.array(z.unknown()))
  .refine(
    (reply) => Object.values(reply).flat().length <= MAX_IN_REPLY,
    `expected at most ${MAX_IN_REPLY} advisories`,
  )
  .pipe(z.record(z.string(), z.array(entrySchema)));

type Entry = z.output<typeof entrySchema>;
type Reply = z.output<typeof replySchema>;
type Options = AskOptions & { retry?: boolean };

export interface Findings extends AdvisoryReport {
  /** Why each registry that gave no answer of use did not. */
  failures: string[];
}

/** Asks about each package where it came from. No registry hears of another's packages. */
export async function lookUpAdvisories(plugins: Locked[], options: Options): Promise<Findings> {
  const held = plugins.map((plugin) => ({
    plugin: plugin.manifest.name,
    isRecorded: plugin.lock.inventory !== undefined,
    // A plugin from a path is its author's own code, of which no registry knows.
    holdings: distinct(holdingsOf(plugin).slice(plugin.origin.kind === 'path' ? 1 : 0)),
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
  const entriesFor = ({ registry, name }: Holding): Entry[] =>
    own(replies.get(registry)?.answer ?? {}, name) ?? [];
  for (const { plugin, isRecorded, holdings } of held) {
    const compared = holdings.reduce((sum, it) => sum + costOf(entriesFor(it)), 0);
    const excess = compared > MAX_COMPARED ? TOO_MANY : undefined;
    if (excess) failures.push(excess);
    const unchecked = new Map<string, string[]>(isRecorded ? [] : [[NOT_RECORDED, []]]);
    for (const holding of holdings) {
      const reason = obstacleOf(holding) ?? replies.get(holding.registry)?.reason ?? excess;
      if (!reason) findings.advisories.push(...against(plugin, holding, entriesFor(holding)));
      else if (unchecked.has(reason)) unchecked.get(reason)?.push(labelOf(holding));
      else unchecked.set(reason, [labelOf(holding)]);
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

/** Even the shortest range may give a result, which has to be kept. */
function costOf(entries: Entry[]): number {
  return entries.reduce((sum, it) => sum + Math.max(it.vulnerable_versions.length, 20), 0);
}

function against(plugin: string, holding: Holding, entries: Entry[]): AdvisoryReport['advisories'] {
  const { name, version } = holding;
  const path = entries.length > 0 ? pathTo(holding) : [];
  return entries
    .filter((entry) => mayCover(entry.vulnerable_versions, version))
    .map(({ severity, title, url }) => {
      return { plugin, package: name, version, severity, title, url, path };
    });
}

/** A range is checked strictly, since a loose reading drops the parts that make no sense. */
function mayCover(range: string, version: string): boolean {
  return semver.validRange(range) === null || semver.satisfies(version, range, AS_NPM);
}
