import path from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { actionPlugin, approve, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

/** The tables that hold nothing of any plugin, but for its name in the audit log. */
const THE_HOSTS_OWN = ['audit', 'hosts', 'meta', 'ticket_key', 'tokens'];

const everything = (version: string) => ({
  ...actionPlugin(
    'p',
    `await ctx.storage.set('k', 1);
     await ctx.user.storage.set('k', 1);
     await ctx.variables.set('k', 1);
     await ctx.schedule.after(1e9, 'later');`,
    {
      version,
      more: 'jobs: { later() {} }',
      plugpen: {
        permissions: { storage: true, variables: 'write', network: ['api.example.com'] },
        secrets: { token: { host: 'api.example.com', header: 'Authorization' } },
        jobs: { later: {} },
        assets: 'public',
      },
    },
  ),
  'public/a.css': version,
});

function rowCounts(dir: string) {
  const database = new DatabaseSync(path.join(dir, 'plugpen.db'));
  const tables = database.prepare(`SELECT name FROM sqlite_schema WHERE type = 'table'`).all();
  const counts = tables
    .filter(({ name }) => !THE_HOSTS_OWN.includes(name))
    .map(({ name }) => [name, database.prepare(`SELECT COUNT(*) AS n FROM ${name}`).get().n]);
  database.close();
  return Object.fromEntries(counts);
}

test.each([false, true])(
  'every table is as before after an uninstall (and purge: %s)',
  async (keepData) => {
    const { host, admin, add, dir } = await startHost({ secretKey: 'k'.repeat(32) });
    const before = rowCounts(dir);
    await add(everything('1.0.0'));
    await admin.update(writeFolder(everything('2.0.0')), { approve });
    await admin.setSecret('p', 'token', 'value');
    await host.forUser('someone').run('p', 'go');

    // A new table fails here until the plugin above fills it, or it is named as the host's own.
    const unfilled = Object.entries(rowCounts(dir)).filter(
      ([name, count]) => count === before[name],
    );
    expect(unfilled).toEqual([['kept', 0]]);

    await admin.uninstall('p', { keepData });
    if (keepData) await admin.purge('p');
    expect(rowCounts(dir)).toEqual(before);
  },
);
