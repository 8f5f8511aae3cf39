import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Lock } from '../../../registry/formats/artifact.ts';
import { integrityOf } from '../../../registry/formats/integrity.ts';
import { tempDir } from '../../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';

const x = (version: string) => library('x', `module.exports = '${version}'`, { version });
const OTHER_HASH = integrityOf(Buffer.from('other'));

async function published() {
  const registry = await startFaultyRegistry();
  const packages = [
    x('2.0.0'),
    x('1.0.0'),
    library('peer', `module.exports = require('x')`, { peerDependencies: { x: '^3', p: '*' } }),
    library('maybe', '', {
      peerDependencies: { x: '*' },
      peerDependenciesMeta: { x: { optional: true } },
    }),
    library('lone', '', { peerDependencies: { y: '1' } }),
    library('y', ''),
    plugin(`module.exports = [require('peer'), require('two')]`, {
      dependencies: { lone: '1', maybe: '1', peer: 'latest', two: 'npm:x@2', x: '^1' },
      optionalDependencies: { later: '1' },
    }),
  ];
  for (const files of packages) await registry.publish(files);
  return registry;
}

test("a lock gives the same bundle later, from this host's own registry", async () => {
  const [first, second] = [await published(), await published()];
  const { lock, code } = await build('p', first);
  for (const files of [x('1.5.0'), library('later', '')]) await second.publish(files);
  const asked = first.requests.length;
  const rebuilt = await build('p@1.0.0', { url: second.url, lock });
  expect(rebuilt.code).toBe(code);
  expect(JSON.stringify(rebuilt.lock)).toBe(JSON.stringify(lock).replaceAll(first.url, second.url));
  expect(first.requests).toHaveLength(asked);
  expect(await evaluate(build('p', second))).toEqual(['1.5.0', '2.0.0']);
});

test.each<[string, (lock: Lock) => unknown]>([
  ['another hash for the plugin', (lock) => (lock.integrity = OTHER_HASH)],
  ['no hash for the plugin', (lock) => delete lock.integrity],
  ['another hash for a package', (lock) => (lock.packages['y@1.0.0']!.integrity = OTHER_HASH)],
  ['a version out of range', (lock) => (lock.dependencies['x'] = 'x@2.0.0')],
  ['another package', (lock) => (lock.dependencies['x'] = 'y@1.0.0')],
  [
    'another package as a peer',
    (lock) => (lock.packages['peer@1.0.0']!.dependencies['x'] = 'y@1.0.0'),
  ],
  ['a dependency left out', (lock) => delete lock.dependencies['x']],
  ['a link added', (lock) => (lock.dependencies['y'] = 'y@1.0.0')],
  ['a link to nothing', (lock) => (lock.dependencies['x'] = 'constructor')],
  [
    'an unused package',
    (lock) => (lock.packages['z@1.0.0'] = { ...lock.packages['y@1.0.0']!, name: 'z' }),
  ],
  ['a name that is a path', (lock) => (lock.packages['y@1.0.0']!.name = '../y')],
])('a lock with %s is refused', async (_, tamper) => {
  const { url } = await published();
  const { lock } = await build('p', { url });
  tamper(lock);
  await refusal(build('p@1.0.0', { url, lock }), 'INTEGRITY_MISMATCH');
});

test('policy applies to a locked package, even an optional one', async () => {
  const { url, publish } = await published();
  await publish(library('later', ''));
  const { lock } = await build('p', { url });
  for (const rule of ['x@1.0.0', 'later']) {
    await refusal(build('p@1.0.0', { url, lock, rules: { deny: [rule] } }), 'SOURCE_DENIED');
  }
});

test('a dry run caches nothing', async () => {
  const downloadsDir = tempDir();
  await build('p', { url: (await published()).url, downloadsDir, dryRun: true });
  expect(readdirSync(downloadsDir)).toEqual([]);
});
