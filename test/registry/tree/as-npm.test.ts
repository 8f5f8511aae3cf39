import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { type Files, tempDir, writeFolder } from '../../support/packages.ts';
import { build, evaluate, library, plugin, startFaultyRegistry } from '../fixtures.ts';

/** `TREE_SEEDS=7,100-200` tries others. In 25, a stale pin takes a pin that fits with it. */
const SEEDS = (process.env['TREE_SEEDS'] ?? '1,25,100-101').split(',').flatMap((range) => {
  const [first = 1, last = first] = range.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
});
const NAMES = ['a', 'b', 'c', 'd', 'e', 'f'];
const VERSIONS = ['1.0.0', '1.1.0', '2.0.0'];
const RANGES = ['^1.0.0', '^1.0.0', '~1.0.0', '1.1.0', '^2.0.0', '*', '>=1.1.0'];

/** Lists every copy that is reached, with the copies that it gets. */
const WALK = `const copies = [self];
  module.exports = [];
  for (const copy of copies) {
    const found = copy.load();
    for (const it of found) if (!copies.includes(it)) copies.push(it);
    module.exports.push(copy.id + ' ' + found.map((it) => copies.indexOf(it)));
  }`;

/** Trees have optional dependencies and nested overrides from this seed on. */
const FIRST_RICH = 100;

function generate(seed: number) {
  let state = Math.imul(seed, 2654435761) >>> 0;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const oneOf = (values: string[]) => values[Math.floor(random() * values.length)]!;
  const some = (names: string[], chance: number) =>
    Object.fromEntries(names.filter(() => random() < chance).map((it) => [it, oneOf(RANGES)]));
  const isRich = seed >= FIRST_RICH;
  const optional = (names: string[]) => ({ ...some(names, 0.2), ...some(['absent'], 0.1) });
  const nested = () => ({ [oneOf(['a', 'b', 'c'])]: { [oneOf(['e', 'f'])]: oneOf(VERSIONS) } });
  const load = (name: string) => `(() => { try { return require('${name}') } catch {} })()`;
  const describe = (id: string, names: object) =>
    `{ id: '${id}', load: () => [${Object.keys(names).map(load)}].filter(Boolean) }`;
  const libraries = NAMES.flatMap((name, index) =>
    VERSIONS.map((version) => {
      const later = NAMES.slice(index + 1);
      const dependencies = some(later, 0.35);
      const peerDependencies = some(
        later.filter((it) => !dependencies[it]),
        0.2,
      );
      if (index < 3 && random() < 0.15) dependencies['alias'] = `npm:f@${oneOf(RANGES)}`;
      const free = later.filter((it) => !dependencies[it] && !peerDependencies[it]);
      const optionalDependencies = isRich ? optional(free) : {};
      const names = { ...dependencies, ...peerDependencies, ...optionalDependencies };
      const fields = { version, dependencies, peerDependencies, optionalDependencies };
      return library(name, `module.exports = ${describe(`${name}@${version}`, names)}`, fields);
    }),
  );
  const root = (files: Files = {}) => {
    const dependencies = { a: oneOf(RANGES), ...some(NAMES.slice(1, 5), 0.4) };
    const flat = random() < 0.25 ? { f: oneOf(VERSIONS) } : {};
    const overrides = { ...flat, ...(isRich && random() < 0.5 && nested()) };
    const source = `const self = ${describe('p', dependencies)}; ${WALK}`;
    return plugin(source, { dependencies, overrides }, files);
  };
  return { libraries, root };
}

/** Undefined where npm refuses, or never ends, as it may for peers in conflict. */
async function underNpm(files: Files, url: string, lockfileVersion: number) {
  const [cwd, home] = [writeFolder(files), tempDir()];
  const flags = ['--no-audit', '--no-fund', '--no-update-notifier', '--ignore-scripts'];
  const settings = [`--registry=${url}`, `--lockfile-version=${lockfileVersion}`];
  const env = { PATH: process.env['PATH'], HOME: home, npm_config_globalconfig: `${home}/none` };
  try {
    await promisify(execFile)('npm', ['install', ...flags, ...settings], {
      cwd,
      env,
      timeout: 20_000,
      killSignal: 'SIGKILL',
    });
  } catch (error) {
    if (/ERESOLVE/.test(String(error)) || (error as { killed?: boolean }).killed) return undefined;
    throw error;
  }
  const result: unknown = createRequire(import.meta.url)(cwd);
  return { result, lock: readFileSync(path.join(cwd, 'package-lock.json'), 'utf8') };
}

test.each(SEEDS)(
  'tree %i has the copies that npm gives it: fresh, from its lock, and from a stale lock',
  async (seed) => {
    const { url, publish } = await startFaultyRegistry();
    const { libraries, root } = generate(seed);
    for (const files of libraries) await publish(files);
    const first = root();
    const fresh = await compare(first);
    if (!fresh) return;
    const pinned = { 'package-lock.json': fresh.lock };
    expect(await evaluate(build({ ...first, ...pinned }, { url }))).toEqual(fresh.result);
    await compare(root(pinned));

    async function compare(files: Files) {
      const [theirs, ours] = await Promise.all([
        underNpm(files, url, 1 + (seed % 3)),
        build(files, { url }).catch((error: Error) => error),
      ]);
      if (ours instanceof Error) {
        if (theirs || !ours.message.includes('does not settle')) throw ours;
        return undefined;
      }
      if (theirs) expect(await evaluate(ours), Object.keys(files).join()).toEqual(theirs.result);
      expect((await build(files, { url, lock: ours.lock })).code).toBe(ours.code);
      return theirs;
    }
  },
  60_000,
);
