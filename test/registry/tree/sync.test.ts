import type { ServerResponse } from 'node:http';
import { expect, test } from 'vitest';
import { actionPlugin, approve, startHost } from '../../support/host.ts';
import { build, library, startFaultyRegistry } from '../fixtures.ts';

const leaf = (name: string, version: string) =>
  library(name, `module.exports = '${name} ${version}'`, { version });
const relay = (name: string, target: string, fields = {}, files = {}) =>
  library(name, `module.exports = require('${target}')`, fields, files);
const SHRINKWRAP = JSON.stringify({ packages: { 'node_modules/pinned': { version: '1.0.0' } } });
const NAMES = ['one', 'two', 'sloppy', 'forcing', 'wrapped'];
const RESULT = ['core 1.0.0', 'core 2.0.0', 'forced 2.0.0', 'forced 2.0.0', 'pinned 1.0.0'];

async function published() {
  const registry = await startFaultyRegistry();
  const packages = [
    ...['core', 'forced', 'pinned'].flatMap((name) =>
      ['1.0.0', '2.0.0'].map((version) => leaf(name, version)),
    ),
    relay('addon', 'core', { peerDependencies: { core: '*' } }),
    library('addon', '', { version: '2.0.0' }),
    relay('one', 'addon', { dependencies: { addon: '1', core: '1' } }),
    relay('two', 'addon', { dependencies: { addon: '1', core: '2' } }),
    relay('sloppy', 'forced'),
    relay('forcing', 'forced', { dependencies: { forced: '1' } }),
    relay(
      'wrapped',
      'pinned',
      { dependencies: { pinned: '*' } },
      {
        'npm-shrinkwrap.json': SHRINKWRAP,
      },
    ),
    actionPlugin('p', `return [${NAMES}];`, {
      top: NAMES.map((name) => `import ${name} from '${name}';`).join('\n'),
      // Its own addon keeps the two copies of the older one apart.
      dependencies: { addon: '2', ...Object.fromEntries(NAMES.map((name) => [name, '1'])) },
      overrides: { forcing: { forced: '2.0.0' } },
    }),
  ];
  for (const files of packages) await registry.publish(files);
  return registry;
}

test('another host gets the same copies, undeclared imports, overrides and pins', async () => {
  const { url, publish } = await published();
  const policy = { registries: [{ url }] };
  const [source, target] = [await startHost({ policy }), await startHost({ policy })];
  await source.admin.install('p', { approve });
  const set = JSON.parse(JSON.stringify(await source.admin.export()));
  expect(JSON.stringify(set)).toMatch('addon@1.0.0~2');
  for (const name of ['core', 'forced', 'pinned']) await publish(leaf(name, '2.1.0'));
  await target.admin.sync(set, { approve });
  expect(await target.admin.export()).toEqual(set);
  for (const { host } of [source, target]) expect(await host.run('p', 'go')).toEqual(RESULT);
});

test('a locked rebuild asks for each thing once, and for those of a kind together', async () => {
  const { url, routes, requests } = await published();
  const { lock, code } = await build('p', { url });
  const entries = Object.values(lock.packages);
  const names = new Set(entries.map(({ name }) => name));
  const tarballs = new Set(
    entries.map(({ name, version }) => `${name}${version === '1.0.0' ? '' : `-${version}`}.tgz`),
  );
  for (const group of [names, tarballs]) answerTogether(group);
  requests.length = 0;
  expect((await build('p@1.0.0', { url, lock })).code).toBe(code);
  const expected = ['p', 'p.tgz', ...names, ...tarballs].map((it) => `/npm/${it}`);
  expect(requests.toSorted()).toEqual(expected.toSorted());

  /** A client that waits for one reply before its next request never gets any. */
  function answerTogether(group: Set<string>): void {
    const held: (() => unknown)[] = [];
    for (const name of group) {
      const answer = routes.get(name)!;
      routes.set(name, (response: ServerResponse) => {
        if (held.push(() => answer(response)) === group.size) for (const send of held) send();
      });
    }
  }
});
