import { expect, onTestFinished, test } from 'vitest';
import { failure, plugin, startHost } from '../../../support/host.ts';
import { startServer } from '../../../support/server.ts';
import { startVerdaccio } from '../../../support/verdaccio.ts';

const keywords = ['plugpen-plugin'];
const hit = (name, more = {}) => ({ package: { name, version: '1.0.0', keywords, ...more } });
const finding = (...objects) =>
  startServer((_request, response) => response.end(JSON.stringify({ objects })));
const namesOf = ({ plugins }) => plugins.map(({ name }) => name);

test('finds plugins in a real registry, by the usual keyword or the application’s', async () => {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  const publish = (name, fields) => registry.publish(plugin(name, '{}', {}, fields));
  await publish('notes', { keywords, description: 'Keeps text', version: '1.2.0' });
  await publish('clock', { keywords });
  await publish('notes-library', { description: 'Keeps text' });
  await publish('notes-for-shop', { keywords: ['shop-plugin'] });
  const policy = { registries: [{ url: registry.url }] };
  const { admin } = await startHost({ policy });
  expect(await admin.search('notes')).toEqual({
    plugins: [{ name: 'notes', version: '1.2.0', description: 'Keeps text' }],
    unsearched: [],
  });
  expect(namesOf(await admin.search()).sort()).toEqual(['clock', 'notes']);
  const shop = await startHost({ policy, searchKeyword: 'shop-plugin' });
  expect(namesOf(await shop.admin.search('notes'))).toEqual(['notes-for-shop']);
});

test('leaves out what could not be installed, and keeps text as text', async () => {
  const open = await finding(
    hit('good', { description: 'a\u001b[2J\nb' }),
    hit('denied'),
    hit('not-mine'),
    hit('@acme/impostor'),
    hit('../path'),
    hit('unversioned', { version: 'file:/etc' }),
    7,
  );
  const own = await finding(hit('@acme/tool'), hit('stray'));
  const { admin } = await startHost({
    policy: {
      registries: [{ url: open.url }, { url: own.url, scopes: ['@acme'] }],
      deny: ['denied'],
      callers: {
        admin: { can: ['search'], plugins: ['good', 'denied', 'stray', 'un*', '@*', '.*'] },
      },
    },
  });
  expect((await admin.search('a&size=1#')).plugins).toMatchObject([
    { name: 'good', description: 'a?[2J?b' },
    { name: '@acme/tool' },
  ]);
  expect([...new URL(open.requests[0]!.url!, open.url).searchParams]).toEqual([
    ['text', 'keywords:plugpen-plugin a&size=1#'],
    ['size', '250'],
  ]);
});

test('a registry without a search is reported, and is an error if it is the only one', async () => {
  const without = await startServer((_request, response) => response.writeHead(405).end());
  const own = await finding(hit('@acme/tool'));
  const registries = [{ url: without.url }, { url: own.url, scopes: ['@acme'] }];
  const both = await startHost({ policy: { registries } });
  expect(await both.admin.search('tool')).toMatchObject({
    plugins: [{ name: '@acme/tool' }],
    unsearched: [{ registry: `${without.url}/`, reason: expect.stringContaining('405') }],
  });
  const one = await startHost({ policy: { registries: registries.slice(0, 1) } });
  expect((await failure(one.admin.search('tool'))).code).toBe('REGISTRY_FAILED');
  expect((await failure(one.admin.search('x'.repeat(201)))).code).toBe('ARGUMENT_INVALID');
});

test.each([
  [400, { plugins: [] }],
  [403, { code: 'REGISTRY_FAILED' }],
])('only the refusal of a short text counts as nothing found: %i', async (status, expected) => {
  const { url } = await startServer((request, response) =>
    response.writeHead(request.url!.includes('keywords') ? 200 : status).end('{"objects":[]}'),
  );
  const { admin } = await startHost({ policy: { registries: [{ url }] } });
  expect(await admin.search().catch((error) => error)).toMatchObject(expected);
});
