import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startApplication } from '../../../support/application.ts';
import { actionPlugin, approve, startHost } from '../../../support/host.ts';
import { packageFiles, tempDir, writeFolder } from '../../../support/packages.ts';
import { startVerdaccio, type Verdaccio } from '../../../support/verdaccio.ts';

let registry: Verdaccio;
let policy: object;

beforeAll(async () => {
  registry = await startVerdaccio();
  policy = { registries: [{ url: registry.url }] };
  await registry.publish(packageFiles({ name: 'leaf' }, { 'index.js': '' }));
  for (const version of ['1.0.0', '2.0.0']) {
    const write = `ctx.storage.set('a', '${version}').then(() => ctx.storage.set('b', '${version}'))`;
    const more = `install: (ctx) => ${write}, migrate: (_, ctx) => ${write}, uninstall: (ctx) => ctx.storage.delete('a')`;
    const body = `return ['${version}', await ctx.storage.get('a'), await ctx.storage.get('b')].join();`;
    await registry.publish(
      actionPlugin('p', body, {
        version,
        more,
        top: `import 'leaf';`,
        dependencies: { leaf: '1' },
      }),
    );
  }
});
afterAll(() => registry.stop());

const sqlite = new URL('../../../../host/store/sqlite/database.ts', import.meta.url).href;

/** Defines `step()`, which is passed on both sides of each commit, and kills the process at the nth. */
const dieAtStep = (n: number) => `
  let armed = false, steps = 0;
  const step = () => armed && ++steps === ${n} && process.kill(process.pid, 'SIGKILL');
  const sample = await (await import('${sqlite}')).openSqlite(${JSON.stringify(tempDir())});
  const { transaction } = sample;
  Object.getPrototypeOf(sample).transaction = function (work) {
    return transaction.call(this, (sql) => work(sql).finally(step)).finally(step);
  };`;

/** What a new host finds, once it has checked that nothing else is left. */
async function stateOf(dir: string) {
  const { host, admin } = await startHost({ dir, policy });
  const state = await host.run('p', 'go').catch((error) => error.code);
  const done = (await admin.audit()).filter(({ outcome }) => outcome === 'done').length;
  await host.close();

  const list = (name) =>
    existsSync(path.join(dir, name)) ? readdirSync(path.join(dir, name)) : [];
  const database = new DatabaseSync(path.join(dir, 'plugpen.db'));
  const count = (table) => database.prepare(`SELECT COUNT(*) AS n FROM ${table}`).get().n;
  const left = ["spaces WHERE plugin <> ''", 'entries', 'bundles'].map(count);
  database.close();
  expect(list('staging')).toEqual([]);
  return `${state}; ${done} audited; ${left} rows; ${list('downloads').length} downloads`;
}

const NONE = (audited) => `NOT_INSTALLED; ${audited} audited; 0,0,0 rows; 0 downloads`;
const FIRST = '1.0.0,1.0.0,1.0.0; 1 audited; 1,2,1 rows; 2 downloads';
const SECOND = '2.0.0,2.0.0,2.0.0; 2 audited; 1,2,2 rows; 3 downloads';

test.each([
  ['install', 'p@1', NONE(0), FIRST],
  ['update', 'p@2', FIRST, SECOND],
  ['uninstall', 'p', FIRST, NONE(2)],
])(
  'SIGKILL at any step of an %s leaves the old state or the new',
  { timeout: 240_000 },
  async (operation, spec, before, after) => {
    const template = await startHost({ policy });
    if (operation !== 'install') await template.admin.install('p@1', { approve });
    await template.host.close();

    const states = [];
    for (let n = 1, status; status !== 0; n++) {
      const dir = tempDir();
      cpSync(template.dir, dir, { recursive: true });
      const options = operation === 'uninstall' ? '' : 'approve: () => true, onProgress: step';
      const call = `armed = true; await admin.${operation}('${spec}', { ${options} }); armed = false;`;
      status = await startApplication({ dir, policy }, call, dieAtStep(n)).exited;
      expect(status).toBeOneOf([0, 'SIGKILL']);
      states.push(await stateOf(dir));
    }
    expect(states.length).toBeGreaterThan(6);
    expect([...new Set(states)]).toEqual([before, after]);
  },
);

test.runIf(process.platform === 'linux')(
  'a full disk fails an update, and the old version serves on',
  async () => {
    const { dir, admin, host } = await startHost({ policy });
    await admin.install('p@1', { approve });
    await host.close();
    const big = writeFolder(
      actionPlugin('p', `return '${randomBytes(1e6).toString('hex')}';`, { version: '2.0.0' }),
    );
    const { child, lines, exited } = startApplication(
      { dir },
      `const full = new Promise((resolve) => process.once('SIGUSR2', resolve));
    const timer = setInterval(() => {}, 100);
    const approve = async () => (console.log('ready'), await full, true);
    console.log(await admin.update(${JSON.stringify(big)}, { approve }).catch((error) => error.code));
    console.log(await host.run('p', 'go'));
    clearInterval(timer);
    await host.close();`,
    );
    await vi.waitUntil(() => lines.length > 0, { timeout: 30_000 });
    execFileSync('prlimit', ['--pid', String(child.pid), '--fsize=1000000']);
    child.kill('SIGUSR2');
    expect([await exited, lines]).toEqual([0, ['ready', 'STORE_FAILED', '1.0.0,1.0.0,1.0.0']]);
    expect(await stateOf(dir)).toBe(FIRST);
  },
);

test('of several processes that install at once into a new folder, one wins', async () => {
  const dir = path.join(tempDir(), 'new');
  const body = `console.log(await admin.install('p@1', { approve: () => true }).then(() => 'won', (e) => e.code)); await host.close();`;
  const all = [1, 2, 3].map(() => startApplication({ dir, policy }, body));
  await Promise.all(all.map(({ exited }) => exited));
  expect(all.flatMap(({ lines }) => lines).sort()).toEqual([
    'ALREADY_INSTALLED',
    'ALREADY_INSTALLED',
    'won',
  ]);
  expect(await stateOf(dir)).toBeOneOf([FIRST, FIRST.replace('2 downloads', '0 downloads')]);
});
