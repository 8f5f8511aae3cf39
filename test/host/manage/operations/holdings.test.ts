import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Spec, Validation } from '@cyclonedx/cyclonedx-library';
import { DatabaseSync } from '@photostructure/sqlite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { advisory, BULK, startAdvisingRegistry } from '../../../support/advising-registry.ts';
import { plugpen } from '../../../support/cli.ts';
import { actionPlugin, approve, failure, plugin, startHost } from '../../../support/host.ts';
import { packageFiles, tarballOf, writeFolder } from '../../../support/packages.ts';
import { startVerdaccio } from '../../../support/verdaccio.ts';

const library = (name, fields = {}, files = {}) =>
  packageFiles({ name, ...fields }, { 'index.js': '', ...files });
const inner = (name, fields = {}) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '2.0.0', ...fields }),
  [`node_modules/${name}/index.js`]: '',
});
const leaf = library('leaf', { license: '(MIT OR Apache-2.0)' });

let upstream;
beforeAll(async () => {
  upstream = await startVerdaccio();
  for (const files of [
    leaf,
    library('@acme/middle', { licenses: [{ type: 'ISC' }], dependencies: { leaf: '^1' } }),
    library('carrier', { license: 'See COPYING' }, inner('stowaway', { license: 'MIT' })),
    library('old', { deprecated: 'Use \u001b[2Jnew' }),
    plugin(
      'p',
      '{}',
      {},
      { license: 'MIT', dependencies: { '@acme/middle': '^1', carrier: '^1' } },
    ),
    plugin('q', '{}', {}, { dependencies: { leaf: '^1' } }),
  ])
    await upstream.publish(files);
});
afterAll(() => upstream.stop());

async function start(policy = {}, options = {}) {
  const registry = await startAdvisingRegistry(upstream);
  const registries = [{ url: registry.url }];
  return { registry, ...(await startHost({ policy: { registries, ...policy }, ...options })) };
}

describe('advisories', () => {
  test('name each plugin and the way to the package, the worst first', async () => {
    const { registry, admin } = await start();
    await admin.install('p');
    await admin.install('q');
    await admin.disable('q');
    registry.advisories.leaf = [advisory('<1.0.1', 'low'), advisory('>=2')];
    registry.advisories.stowaway = [advisory('2.x', 'critical')];
    registry.advisories.p = [advisory('*', 'moderate')];
    const { advisories, unchecked } = await admin.advisories();
    expect(advisories.map((it) => [it.plugin, it.severity, it.path.join(' ')])).toEqual([
      ['p', 'critical', 'p@1.0.0 carrier@1.0.0 stowaway@2.0.0'],
      ['p', 'moderate', 'p@1.0.0'],
      ['p', 'low', 'p@1.0.0 @acme/middle@1.0.0 leaf@1.0.0'],
      ['q', 'low', 'q@1.0.0 leaf@1.0.0'],
    ]);
    expect(unchecked).toEqual([]);
  });

  test('a registry hears only of its own packages, and of no plugin from a path', async () => {
    const [open, own] = [
      await startAdvisingRegistry(upstream),
      await startAdvisingRegistry(upstream),
    ];
    const registries = [{ url: open.url }, { url: own.url, scopes: ['@acme'], token: 'sesame' }];
    const { admin, add, dir } = await startHost({ policy: { registries } });
    const fields = {
      dependencies: { '@acme/middle': '^1', mine: '2' },
      bundleDependencies: ['mine'],
    };
    await add({ ...plugin('local', '{}', {}, fields), ...inner('mine') });
    const { unchecked } = await admin.advisories();
    expect(open.asked).toEqual(Array(2).fill({ leaf: ['1.0.0'] }));
    expect(own.asked).toEqual(Array(2).fill({ '@acme/middle': ['1.0.0'] }));
    expect(own.requests.at(-1)!.headers.authorization).toBe('Bearer sesame');
    expect(unchecked).toMatchObject([{ plugin: 'local', packages: ['mine@2.0.0'] }]);

    const later = await startHost({ dir, policy: { registries: [{ url: open.url }] } });
    expect((await later.admin.advisories()).unchecked).toContainEqual({
      plugin: 'local',
      packages: ['@acme/middle@1.0.0'],
      reason: expect.stringContaining('not an approved registry'),
    });
    expect(own.asked).toHaveLength(2);
  });

  test('a reply that is no answer leaves the packages unchecked', async () => {
    const { registry, admin } = await start();
    await admin.install('q');
    for (const [status, body, said] of [
      [404, '{}', 'status 404'],
      [405, '{}', 'status 405'],
      [200, '<html>', 'not JSON'],
      [200, '[]', 'reply for advisories'],
      [200, '{"error":"unsupported"}', 'reply for advisories'],
      [200, '{"leaf":[7]}', 'reply for advisories'],
      [200, JSON.stringify({ ...Array(21).fill(Array(1000).fill({})) }), 'at most'],
      [200, gzipSync(' '.repeat(17 * 2 ** 20)), 'larger than 16 MB'],
    ] as const) {
      registry.answers.set(BULK, (response) => response.writeHead(status).end(body));
      expect(await admin.advisories()).toEqual({
        advisories: [],
        unchecked: [
          {
            plugin: 'q',
            packages: ['q@1.0.0', 'leaf@1.0.0'],
            reason: expect.stringContaining(said),
          },
        ],
      });
    }
  });

  test('what cannot be read of an advisory counts against the package', async () => {
    const { registry, admin } = await start();
    await admin.install('q');
    const odd = advisory('not a range', 'dire', {
      title: 'a\u001b[2J',
      url: 'javascript:alert(1)',
    });
    registry.answers.set(BULK, (response) =>
      response.end(gzipSync(JSON.stringify({ leaf: [odd] }))),
    );
    expect((await admin.advisories()).advisories).toMatchObject([
      { severity: 'high', title: 'a?[2J', url: '' },
    ]);
  });

  test('a range that can be read only in part holds for every version', async () => {
    const { registry, admin } = await start();
    await admin.install('q');
    registry.advisories.leaf = [advisory('1.0.0, 1.0.1'), advisory('<1 || [1.0,2.0)')];
    expect((await admin.advisories()).advisories).toHaveLength(2);
  });

  test('a plugin with too many to compare is unchecked, and hides none of another', async () => {
    const copies = Array.from({ length: 200 }, (_, at) =>
      inner(`copy${at}`, { name: 'leaf', version: `2.0.${at}` }),
    );
    await upstream.publish(Object.assign(plugin('crowd', '{}'), ...copies));
    const { registry, admin, dir } = await start();
    await admin.install('crowd');
    await admin.install('q');
    registry.advisories.leaf = Array(1000).fill(advisory('>=1', 'low'));
    const { advisories, unchecked } = await admin.advisories();
    expect([advisories.length, unchecked]).toMatchObject([
      1000,
      [{ plugin: 'crowd', reason: expect.stringContaining('too many') }],
    ]);
    const policy = { registries: [{ url: registry.url }], refuseAdvisories: 'high' };
    const strict = await startHost({ dir, policy });
    expect((await failure(strict.admin.update('crowd'))).message).toContain('cannot be checked');
  });

  test('the command exits with 1 from the chosen severity, and for what is unchecked', async () => {
    const registry = await startAdvisingRegistry(upstream);
    const config = { policy: { registries: [{ url: registry.url }] } };
    const cwd = writeFolder({ 'plugpen.config.mjs': `export default ${JSON.stringify(config)};` });
    const status = async (...args) => (await plugpen(cwd, args)).status;
    await status('install', 'q');
    registry.advisories.leaf = [advisory('*', 'moderate')];
    expect(await status('advisories', '--audit-level', 'moderate')).toBe(1);
    expect(await status('advisories', '--audit-level', 'high')).toBe(0);
    registry.answers.set(BULK, (response) => response.writeHead(404).end());
    expect(await plugpen(cwd, ['advisories'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Not checked: 2 packages of q'),
    });
    expect(await status('advisories', '--allow-unchecked')).toBe(0);
  });
});

describe('a plan', () => {
  test('warns of advisories and of deprecated packages', async () => {
    const { registry, add } = await start({ refuseAdvisories: 'high' });
    registry.advisories.leaf = [advisory('1', 'moderate')];
    const plan = await add(plugin('r', '{}', {}, { dependencies: { leaf: '^1', old: '^1' } }));
    expect(plan.warnings).toEqual([
      expect.stringMatching(
        /^leaf@1.0.0 .* moderate .*Steals tokens \(r@1.0.0 > leaf@1.0.0\) https/,
      ),
      'old@1.0.0 is deprecated: Use ?[2Jnew',
    ]);
    expect(plan.unchecked).toBeUndefined();
  });

  test('says that a silent registry was not heard, and the install goes on', async () => {
    const { registry, admin } = await start();
    registry.answers.set(BULK, () => {});
    expect(await admin.install('q')).toMatchObject({
      change: 'install',
      unchecked: [{ plugin: 'q', reason: 'The registry did not answer in 2000 ms' }],
    });
  });

  test('is refused by policy from a severity up, by whichever way the code comes', async () => {
    const { registry, admin, host, add } = await start({ refuseAdvisories: 'high' });
    await add(plugin('r', '{}', {}, { dependencies: { leaf: '^1' } }));
    const set = await admin.export();
    await admin.update(writeFolder(plugin('r', '{}', {}, { version: '2.0.0' })), { approve });
    registry.advisories.leaf = [advisory('1', 'critical')];
    for (const attempt of [
      () => admin.install('q'),
      () => admin.rollback('r'),
      () => admin.sync(set, { approve }),
      () => admin.eval(`import 'leaf'`),
    ]) {
      expect(await failure(attempt())).toMatchObject({
        code: 'SOURCE_DENIED',
        message: expect.stringContaining('leaf@1.0.0 has an advisory of critical severity'),
      });
    }
    expect(await host.list()).toMatchObject([{ name: 'r', version: '2.0.0' }]);
  });

  test('is refused by that policy if the registry cannot say', async () => {
    const policy = { registries: [{ url: upstream.url }], refuseAdvisories: 'critical' };
    const { admin, add } = await startHost({ policy });
    expect(await failure(admin.install('q'))).toMatchObject({
      code: 'SOURCE_DENIED',
      message: expect.stringMatching(/q cannot be checked.*status 404/),
    });
    await add(actionPlugin('alone', ''));
  });
});

test('why gives each copy that a deny rule would stop, and deny sees a carried one', async () => {
  const { admin, dir } = await start();
  await admin.install('p');
  await admin.install('q');
  expect((await admin.why('leaf@^1')).map(({ path }) => path.length)).toEqual([3, 2]);
  expect(await admin.why('leaf@2')).toEqual([]);
  expect(await admin.why('@acme/*')).toMatchObject([{ plugin: 'p', package: '@acme/middle' }]);
  expect((await failure(admin.why('leaf@nonsense'))).code).toBe('ARGUMENT_INVALID');
  const { host } = await startHost({ dir, policy: { deny: ['stowaway@2'] } });
  expect(await host.list()).toMatchObject([
    { state: 'inactive', reason: expect.stringContaining('carrier@1.0.0 > stowaway@2.0.0') },
    { state: 'enabled' },
  ]);
});

test('the bill of materials fits the published schema, with hashes, licences and the graph', async () => {
  const { admin, add } = await start({}, { app: { name: 'shop', version: '2.0.0' } });
  await admin.install('p');
  await add(plugin('local', '{}', {}, { dependencies: { leaf: '^1' } }));
  const bill = await admin.sbom();
  const validator = new Validation.JsonStrictValidator(Spec.Version.v1dot6);
  expect(await validator.validate(JSON.stringify(bill))).toBeNull();

  const content = createHash('sha512')
    .update(await tarballOf(leaf))
    .digest('hex');
  expect(bill.components.map(({ purl, licenses }) => [purl, licenses?.[0]])).toEqual([
    ['pkg:npm/p@1.0.0', { expression: 'MIT' }],
    ['pkg:npm/%40acme/middle@1.0.0', { expression: 'ISC' }],
    ['pkg:npm/carrier@1.0.0', { license: { name: 'See COPYING' } }],
    ['pkg:npm/leaf@1.0.0', { expression: '(MIT OR Apache-2.0)' }],
    ['pkg:npm/stowaway@2.0.0', { expression: 'MIT' }],
    [undefined, undefined],
    ['pkg:npm/leaf@1.0.0', { expression: '(MIT OR Apache-2.0)' }],
  ]);
  expect(bill.components[3]!.hashes).toEqual([{ alg: 'SHA-512', content }]);
  const names = new Map(
    [bill.metadata.component, ...bill.components].map((it) => [it['bom-ref'], it.name]),
  );
  const edges = bill.dependencies.flatMap(({ ref, dependsOn }) =>
    dependsOn.map((to) => `${names.get(ref)} ${names.get(to)}`),
  );
  expect(edges.join()).toBe(
    'shop p,shop local,p @acme/middle,p carrier,@acme/middle leaf,carrier stowaway,local leaf',
  );
});

test('a lock from 1.0 is marked as partial, until an update that changes no code completes it', async () => {
  const { admin, dir } = await start();
  await admin.install('p');
  const database = new DatabaseSync(join(dir, 'plugpen.db'));
  database.exec(`UPDATE bundles SET lock = json_remove(lock, '$.inventory')`);
  database.close();
  expect((await admin.sbom()).compositions).toEqual([
    { aggregate: 'unknown', assemblies: ['p|p@1.0.0'] },
  ]);
  expect((await admin.advisories()).unchecked).toEqual([
    { plugin: 'p', packages: [], reason: expect.stringContaining('Update the plugin') },
  ]);
  expect((await admin.update('p')).change).toBe('none');
  expect((await admin.advisories()).unchecked).toEqual([]);
  expect((await admin.sbom()).compositions).toBeUndefined();
  expect(await admin.why('stowaway')).toHaveLength(1);
});

test('a caller learns only of its own plugins, and only with the right', async () => {
  const callers = {
    admin: { can: ['*'], from: ['*'] },
    narrow: { can: ['advisories', 'sbom'], plugins: ['q'] },
    viewer: { can: ['view'] },
  };
  const { registry, admin, host } = await start({ callers });
  await admin.install('p');
  await admin.install('q');
  registry.advisories.leaf = [advisory('*')];
  const [narrow, viewer] = [host.as('narrow'), host.as('viewer')];
  expect((await narrow.advisories()).advisories).toMatchObject([{ plugin: 'q' }]);
  expect(await narrow.why('leaf')).toMatchObject([{ plugin: 'q' }]);
  expect((await narrow.sbom()).components).toMatchObject([{ name: 'q' }, { name: 'leaf' }]);
  for (const name of ['advisories', 'sbom', 'search'])
    expect((await failure(viewer[name]())).code).toBe('CALLER_DENIED');
  expect((await failure(viewer.why('leaf'))).code).toBe('CALLER_DENIED');
});
