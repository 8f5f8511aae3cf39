import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { createHost } from '../../../host/index.ts';
import { failure, startHost } from '../../support/host.ts';
import { skipPgBouncer, throughPgBouncer } from '../../support/pgbouncer.ts';
import { eventually, keeper, usePostgres } from './fixtures.ts';

const postgres = usePostgres();

/** Leaves `count` idle backends in the pool, and gives the search path of each. */
async function searchPaths(connectionString: string, count: number) {
  const clients = Array.from({ length: count }, () => new pg.Client({ connectionString }));
  for (const client of clients) await client.connect().then(() => client.query('BEGIN'));
  const paths: string[] = [];
  for (const client of clients) {
    paths.push((await client.query('SHOW search_path')).rows[0].search_path);
    await client.query('COMMIT').then(() => client.end());
  }
  return paths;
}

describe.skipIf(skipPgBouncer)('PgBouncer', () => {
  test('serves a host in its default configuration, beside a direct one', async () => {
    const store = postgres.store();
    const pooled = await startHost({ store: await throughPgBouncer(store) });
    const hosts = [pooled.host, (await startHost({ store })).host];
    await pooled.add(keeper());
    await eventually(() => hosts[1].list()).toHaveLength(1);
    const add = (at) => hosts[at % 2].run('keeper', 'go', ['add', 'n']);
    await Promise.all(Array.from({ length: 20 }, (_, at) => add(at)));
    expect(await add(0)).toBe(21);
    await pooled.host.close();
  });

  test.each([
    ['no backend yet', '', 0],
    ['idle backends', '', 3],
    ['room for one backend', 'default_pool_size = 1', 1],
    ['two backends in turn', 'server_round_robin = 1', 2],
    ['five backends in turn', 'server_round_robin = 1', 5],
  ])('is refused in transaction mode with %s, and left as it was', async (_, more, backends) => {
    const store = await throughPgBouncer(
      postgres.store('refused'),
      `pool_mode = transaction\n${more}`,
    );
    await searchPaths(store, backends);
    expect(await failure(createHost({ store }))).toMatchObject({
      code: 'STORE_FAILED',
      message: expect.stringContaining('transaction or statement mode'),
      hint: expect.stringContaining('pool_mode = session'),
    });
    expect(new Set(await searchPaths(store, backends || 1))).toEqual(new Set(['"$user", public']));
    expect(await postgres.query(`SELECT FROM pg_namespace WHERE nspname = 'refused'`)).toEqual([]);
  });

  test('is refused in statement mode', async () => {
    const store = await throughPgBouncer(postgres.store(), 'pool_mode = statement');
    expect((await failure(createHost({ store }))).hint).toContain('pool_mode = session');
  });

  test("has its refusal of the URL's own options explained", async () => {
    const store = `${await throughPgBouncer(postgres.store())}&options=-c%20work_mem%3D8MB`;
    expect((await failure(createHost({ store }))).hint).toContain('ALTER ROLE');
  });
});
