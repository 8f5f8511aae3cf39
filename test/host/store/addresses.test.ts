import { tmpdir } from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from '../../../host/store/store.ts';
import { plugpen } from '../../support/cli.ts';
import { startHost } from '../../support/host.ts';
import { tempDir } from '../../support/packages.ts';
import { eventually, keeper, silenceOf, usePostgres } from './fixtures.ts';

const postgres = usePostgres({ unix_socket_directories: tmpdir() });
const filled = (url: string) =>
  url
    .replace('DIR', tmpdir())
    .replace('ENCODED', encodeURIComponent(tmpdir()))
    .replace('PORT', String(postgres.port));

test.each([
  'postgres://postgres:hunter2@/postgres?host=DIR&port=PORT',
  'postgres://postgres@/postgres?host=DIR&port=PORT&password=hunter2',
  'postgres://postgres:hunter%32@:PORT/postgres?host=DIR',
  'postgres://postgres:hunter2@?host=DIR&port=PORT',
  'postgres:///postgres?host=DIR&port=PORT&user=postgres&password=hunter2',
  'postgresql://postgres:hunter2@ENCODED:PORT/postgres',
])('connects over a socket with %s', async (url) => {
  const { host } = await startHost({ store: filled(url) });
  await host.variables.set('url', url);
  expect(await host.variables.get('url')).toBe(url);
  const from = `SELECT DISTINCT client_port FROM pg_stat_activity WHERE application_name = 'plugpen'`;
  expect(await postgres.query(from)).toEqual([{ client_port: -1 }]);
});

test('takes a socket URL in copy-store and --store', async () => {
  const store = filled('postgres://postgres:hunter2@:PORT/postgres?host=DIR&schema=copied');
  const cwd = tempDir();
  await (await startHost({ dir: `${cwd}/.plugpen` })).add(keeper());
  expect(await plugpen(cwd, ['copy-store', store])).toMatchObject({ status: 0, stderr: '' });
  expect((await plugpen(tempDir(), ['list', '--store', store])).stdout).toContain('keeper');
});

test.each(['user', 'order', 'table', 'default'])('uses a schema named %s', async (schema) => {
  const store = postgres.store(schema);
  const { add } = await startHost({ store });
  const other = await openStore(tempDir(), store);
  onTestFinished(() => other.close());
  const heard = vi.fn();
  other.database.watch(heard);
  await eventually(() => heard).toHaveBeenCalled();
  await silenceOf(heard);
  heard.mockClear();
  await add(keeper());
  await eventually(() => heard).toHaveBeenCalled();
  expect(await postgres.query(`SELECT name FROM "${schema}".plugins`)).toEqual([
    { name: 'keeper' },
  ]);
});
