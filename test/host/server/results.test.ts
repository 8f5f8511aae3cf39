import { Validator } from '@cfworker/json-schema';
import { expect, onTestFinished, test } from 'vitest';
import { advisory, startAdvisingRegistry } from '../../support/advising-registry.ts';
import { actionPlugin, plugin } from '../../support/host.ts';
import { packageFiles, writeFolder } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';
import { startApi } from './client.ts';

/** It has something for every list and nearly every field. */
const full = (version) =>
  actionPlugin('full', `await ctx.storage.set('k', 1); return input;`, {
    version,
    description: 'Has everything',
    author: 'Acme',
    license: 'MIT',
    keywords: ['plugpen-plugin'],
    dependencies: { leaf: '^1' },
    more: `hooks: { h: (n) => n }, events: { e() {} }, jobs: { j() {} },
      routes: { 'GET /': () => new Response('') }`,
    plugpen: {
      title: 'Full',
      requires: { base: '^1' },
      hooks: { h: { after: ['base'] } },
      actions: { go: { title: 'Go', description: 'Goes', group: ['All'], input: {} } },
      menu: [{ label: 'Go', action: 'go', input: 1, menu: ['File'], accelerator: 'Ctrl+G' }],
      events: ['e'],
      routes: ['GET /'],
      jobs: { j: { cron: '0 0 1 1 *', timezone: 'UTC' } },
      settings: { type: 'object', properties: { tone: { type: 'string' } } },
      userSettings: { type: 'object' },
      permissions: { storage: true, network: ['api.example.com'], variables: 'read' },
      secrets: { key: { host: 'api.example.com', in: ['query'] }, signing: { readable: true } },
    },
  });

/** The description leaves room for later fields. Today's responses must have none that it lacks. */
const closed = (_key, value) =>
  value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value;

test('a real response of every route fits the schema that the description gives it', async () => {
  const upstream = await startVerdaccio();
  onTestFinished(() => upstream.stop());
  const leaf = packageFiles({ name: 'leaf', license: 'See COPYING' }, { 'index.js': '' });
  for (const files of [leaf, plugin('base', '{}'), full('1.0.0')]) await upstream.publish(files);
  const registry = await startAdvisingRegistry(upstream);
  registry.advisories.leaf = [advisory('*')];
  const { signIn } = await startApi({}, { registries: [{ url: registry.url }] });
  const { raw } = await signIn('local');
  const other = await signIn('viewer', { expiresInMs: 1e7 });
  const { paths, components } = JSON.parse(await (await raw('GET /openapi.json')).text(), closed);
  const untried = new Set(
    Object.entries<object>(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method} ${path}`),
    ),
  );

  /** `{name=value}` is a parameter. A failure is expected only where `status` says so. */
  async function ask(line, body?, status = 'success') {
    const response = await raw(line.replace(/\{\w+=(.*?)\}/g, '$1'), body);
    const [method, path] = line.replace(/\?.*|=[^}]*/g, '').split(' ');
    const { responses } = paths[`/api${path}`][method.toLowerCase()];
    const type = response.headers.get('content-type').split(';')[0];
    const value = await read(response, type);
    expect(response.ok, `${line}: ${JSON.stringify(value)}`).toBe(status === 'success');
    const { content } = response.ok ? responses[response.status] : components.responses.Error;
    const { schema } = content[type];
    expect(Object.keys(schema ?? {}), `${line} has no schema`).not.toEqual([]);
    const { errors } = new Validator({ ...schema, components }, '2020-12').validate(value);
    expect(errors, line).toEqual([]);
    expect(value, `${line} shows nothing of its items`).not.toEqual([]);
    if (response.ok) untried.delete(`${method.toLowerCase()} /api${path}`);
    return value;
  }
  async function change(request) {
    await ask(`POST /plans/{id=${(await ask('POST /plans', request)).id}}/approve`);
  }

  const local = { operation: 'install', spec: writeFolder(plugin('local', '{}')) };
  await ask(`DELETE /plans/{id=${(await ask('POST /plans', local)).id}}`);
  await change({ operation: 'install', spec: 'full' });
  const set = await ask('GET /export');
  await upstream.publish(full('1.1.0'));
  await ask('GET /outdated');
  await change({ operation: 'update', spec: 'full' });

  const at = '/plugins/{name=full}';
  await ask(`PUT ${at}/secrets/{secret=signing}`, { value: 'a long enough secret' });
  await ask(`PATCH ${at}/settings`, { set: { tone: 'dry' } });
  for (const body of [{}, { input: [1] }]) await ask(`POST ${at}/actions/{action=go}`, body);
  await ask(`POST ${at}/actions/{action=none}`, {}, 'failure');
  for (const name of ['openapi.json', 'me', 'health', 'metrics', 'stream', 'audit', 'tokens'])
    await ask(`GET /${name}`);
  for (const name of ['plugins', 'stats', 'menu', 'actions', 'jobs', 'sbom', 'why?package=leaf'])
    await ask(`GET /${name}`);
  expect((await ask('GET /advisories')).advisories).toHaveLength(1);
  expect((await ask('GET /search')).plugins).toHaveLength(1);
  await ask(`GET ${at}`);
  for (const path of [`${at}/page`, '/sign-out', '/doctor', `${at}/enable`, `${at}/disable`])
    await ask(`POST ${path}`, {});
  await ask('POST /eval', { source: '6 * 7' });
  await ask(`DELETE ${at}/secrets/{secret=signing}`);
  await change({ operation: 'sync', set });
  await ask(`DELETE ${at}?keepData=true`);
  await ask('DELETE /kept/{name=full}');
  await ask(`DELETE /tokens/{id=${other.id}}`);

  expect([...untried]).toEqual([]);
});

async function read(response: Response, type: string) {
  if (type === 'application/json') return response.json();
  if (type !== 'text/event-stream') return response.text();
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  return (await reader.read().finally(() => reader.cancel())).value;
}
