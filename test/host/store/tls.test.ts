import { execFileSync } from 'node:child_process';
import { chownSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { createHost } from '../../../host/index.ts';
import { failure, startHost } from '../../support/host.ts';
import { usePostgres } from './fixtures.ts';

const postgres = usePostgres();
const plain = usePostgres();

/** `postgres` logs in with a password, `app` with a certificate, and both only over TLS. */
beforeAll(async () => {
  const cwd = postgres.databaseDir;
  const certify = (name: string, subject: string, more = '') => {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${subject} -keyout ${name}.key -out ${name}.crt ${more}`;
    execFileSync('openssl', request.trim().split(' '), { cwd, stdio: 'pipe' });
  };
  certify('ca', 'authority');
  certify('stranger', 'app');
  certify('server', 'localhost', '-CA ca.crt -CAkey ca.key -addext subjectAltName=DNS:localhost');
  certify('app', 'app', '-CA ca.crt -CAkey ca.key');
  await postgres.query('CREATE ROLE app LOGIN SUPERUSER');
  await postgres.stop();
  writeFileSync(`${cwd}/postgresql.auto.conf`, `ssl = on\nssl_ca_file = 'ca.crt'\n`);
  writeFileSync(`${cwd}/pg_hba.conf`, 'hostssl all app all cert\nhostssl all all all password\n');
  const { uid, gid } = statSync(cwd);
  for (const file of readdirSync(cwd)) chownSync(`${cwd}/${file}`, uid, gid);
  await postgres.start();
}, 60_000);

const urlWith = (query: string) =>
  `${postgres.store().replace('127.0.0.1', 'localhost')}&${query.replaceAll('~', postgres.databaseDir)}`;
const VERIFIED = 'sslmode=verify-full&sslrootcert=~/ca.crt';
const asApp = (cert: string, key = cert) =>
  `${VERIFIED}&user=app&sslcert=~/${cert}.crt&sslkey=~/${key}.key`;

test.each([
  VERIFIED,
  'sslmode=require&sslrootcert=~/ca.crt',
  'sslmode=require&uselibpqcompat=true',
  'sslmode=no-verify',
  asApp('app'),
])('connects with %s', async (query) => {
  const { host } = await startHost({ store: urlWith(query) });
  await host.variables.set('n', 1);
  expect(await host.variables.get('n')).toBe(1);
});

test.each([
  ['no TLS', '', 'add `sslmode=verify-full`'],
  ['an unknown authority', 'sslmode=require', 'sslrootcert=<file>'],
  ['the wrong authority', 'sslmode=verify-full&sslrootcert=~/stranger.crt', 'sslrootcert=<file>'],
  ['a missing file', 'sslmode=verify-full&sslrootcert=~/none.crt', 'readable PEM file'],
  ['no client certificate', `${VERIFIED}&user=app`, 'sslcert=<file>'],
  ['an untrusted client certificate', asApp('stranger'), 'sslcert=<file>'],
  ["another user's certificate", asApp('server'), 'for this user'],
  ["another certificate's key", asApp('app', 'stranger'), "the certificate's"],
])('names the remedy for %s', async (_, query, remedy) => {
  const { code, message, hint } = await failure(createHost({ store: urlWith(query) }));
  expect(code).toBe('STORE_FAILED');
  expect(hint, message).toContain(remedy);
});

test('names the remedy for a server without TLS', async () => {
  const store = `${plain.store()}&sslmode=verify-full`;
  expect((await failure(createHost({ store }))).hint).toContain('sslmode=disable');
});
