/**
 * Keeps a store of the current format, for every later version to open. Run it once, when a new
 * format is released: npm run build && npx node test/host/store/released/make.ts
 */
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { createHost } from '../../../../host/index.ts';
import { copyStore } from '../../../../host/store/copy.ts';
import { FORMAT } from '../../../../host/store/sql/schema.ts';
import { startPostgres } from '../../../support/postgres.ts';
import { startVerdaccio } from '../../../support/verdaccio.ts';
import { dumpSchema } from './dump.ts';
import { base, gone, leaf, notes, paused, runaway, SECRET_KEY, VALUES } from './plugins.ts';

const target = (name: string) => path.join(import.meta.dirname, `format-${FORMAT}.${name}`);
if (existsSync(target('json'))) throw new Error(`Format ${FORMAT} has its store already.`);

const dir = mkdtempSync(path.join(tmpdir(), 'plugpen-released-'));
const [registry, postgres] = await Promise.all([startVerdaccio(), startPostgres()]);
try {
  const facts = await fill();
  writeFileSync(target('sqlite.gz'), gzipSync(readFileSync(path.join(dir, 'plugpen.db'))));
  const schema = `format_${FORMAT}`;
  await copyStore(dir, postgres.store(schema));
  writeFileSync(target('postgres.sql.gz'), gzipSync(await dumpSchema(postgres.query, schema)));
  writeFileSync(target('json'), `${JSON.stringify(facts, null, 2)}\n`);
} finally {
  await Promise.all([registry.stop(), postgres.close()]);
  rmSync(dir, { recursive: true });
}

async function fill() {
  for (const files of [leaf, base, notes('1.0.0'), notes('2.0.0'), paused, runaway, gone])
    await registry.publish(files);
  const host = await createHost({
    dir,
    background: false,
    secretKey: SECRET_KEY,
    quarantine: { breaches: 1 },
    policy: {
      registries: [{ url: registry.url }],
      callers: { admin: { can: ['*'], from: ['*'] } },
    },
  });
  const admin = host.as('admin');
  for (const spec of ['notes@1', 'paused', 'runaway', 'gone'])
    await admin.install(spec, { approve: () => true });
  await admin.update('notes@2');

  const user = host.forUser('u1');
  const use = (...input) => user.run('notes', 'use', input);
  for (const [key, value] of Object.entries(VALUES)) await use('storage', 'set', key, value);
  await use('user', 'set', 'draft', 'mine');
  await use('variables', 'set', 'of-notes', 1);
  await use('schedule', 'at', 0, 'once', VALUES.typed);
  await host.variables.set('of-app', 2);
  await admin.configure('notes', { tone: 'dry' });
  await user.configure('notes', { theme: 'dark' });
  await admin.setSecret('notes', 'key', 'sealed-value');
  await admin.disable('paused');
  await host.run('runaway', 'go', true).catch(() => {});
  await host.run('gone', 'go');
  await admin.uninstall('gone', { keepData: true });
  const { token } = await admin.createToken('admin', { label: 'kept' });

  const facts = { token, set: await admin.export(), audit: await admin.audit() };
  await host.close();
  return facts;
}
