import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort, untilLogged } from './starting.ts';

const PASSWORD = 'hunter2';
const DEBIAN_VERSIONS = '/usr/lib/postgresql';

/** The folder of the server's programs: on PATH, or else Debian's newest, which is not on it. */
function programs() {
  const debian = (existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => path.join(DEBIAN_VERSIONS, version, 'bin'));
  const found = [...process.env.PATH!.split(path.delimiter), ...debian].find((folder) =>
    existsSync(path.join(folder, 'initdb')),
  );
  if (found) return found;
  throw new Error(
    'This test needs PostgreSQL 15 or newer. Run `apt install postgresql`, or put its initdb on PATH.',
  );
}

/** PostgreSQL refuses to run as root. */
function account() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

/** A real server on loopback. Each `store()` is the URL of a new schema, or of a named one. */
export async function startPostgres(settings: Record<string, string> = {}) {
  const [bin, user, port] = [programs(), account(), await freePort()];
  const cwd = mkdtempSync(path.join(tmpdir(), 'plugpen-postgres-'));
  const databaseDir = path.join(cwd, 'data');
  const options = { cwd, env: { PGDATA: databaseDir, LC_ALL: 'C' }, ...user };
  const url = `postgres://postgres:${PASSWORD}@127.0.0.1:${port}/postgres`;

  writeFileSync(path.join(cwd, 'password'), PASSWORD);
  if (user) for (const file of ['.', 'password']) chownSync(`${cwd}/${file}`, user.uid, user.gid);
  const login = ['--username=postgres', '--auth=password', '--pwfile=password'];
  // A collation that differs from byte order, as most servers have.
  const text = ['--encoding=UTF8', '--locale-provider=icu', '--icu-locale=en'];
  await promisify(execFile)(`${bin}/initdb`, [...login, ...text, '--no-sync'], options);

  const flags = Object.entries({
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    ...settings,
  }).map(([name, value]) => `--${name}=${value}`);
  let stop = async () => {};

  async function start() {
    const server = spawn(`${bin}/postgres`, flags, options);
    const ended = once(server, 'close');
    const interrupt = () => void server.kill('SIGINT');
    process.once('exit', interrupt);
    stop = async () => {
      process.off('exit', interrupt);
      interrupt();
      await ended;
    };
    await untilLogged(server, 'ready to accept connections');
  }

  await start();
  let schemas = 0;
  return {
    port,
    databaseDir,
    store: (schema = `s${++schemas}`) => `${url}?schema=${schema}`,
    stop: () => stop(),
    start,
    async query(sql: string) {
      const client = new pg.Client(url);
      await client.connect();
      return (await client.query(sql).finally(() => client.end())).rows;
    },
    async close() {
      await stop();
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
