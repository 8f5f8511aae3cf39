import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tempDir } from '../../support/packages.ts';
import { build, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';
import { FROM_NPM, keyOf, npmrc, npmrcOf } from './npmrc.ts';

test.each<[string, (text: string) => Buffer]>([
  ['a byte order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['Latin-1 in unused lines', (text) => Buffer.from(`; é\ninit-author-name=é\n${text}`, 'latin1')],
])('an .npmrc with %s is read as a clean one', async (_, save) => {
  const { url, publish, authorizations } = await startFaultyRegistry();
  await publish(plugin(''));
  npmrcOf(save(`${keyOf(url)}:_authToken=secret\n`));
  await build('p', { url });
  expect(authorizations).toEqual(['Bearer secret', 'Bearer secret']);
});

test.each<[string, Buffer, RegExp]>([
  ['UTF-16', Buffer.from('\ufeffstrict-ssl=true', 'utf16le'), /UTF-16/],
  ['big-endian UTF-16', Buffer.from('\ufeffstrict-ssl=true', 'utf16le').swap16(), /UTF-16/],
  ['UTF-16 with no mark', Buffer.from('strict-ssl=true', 'utf16le'), /UTF-16/],
  ['Latin-1 in a setting', Buffer.from('//npm.example.com/:_authToken=sécret', 'latin1'), /UTF-8/],
])('an .npmrc in %s is named', async (_, bytes, encoding) => {
  const { url, requests } = await startFaultyRegistry();
  const file = npmrcOf(bytes);
  const { message } = await refusal(build('p', { url }), 'REGISTRY_FAILED');
  expect(message).toContain(file);
  expect(message).toMatch(encoding);
  expect(message).not.toContain('cret');
  expect(requests).toEqual([]);
});

test('a client certificate is shown to its registry, and a faulty one is named', async () => {
  const cwd = tempDir();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert ' +
    '-subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' });
  const [keyfile, certfile] = [path.join(cwd, 'key'), path.join(cwd, 'cert')];
  const [key, cert] = [readFileSync(keyfile, 'utf8'), readFileSync(certfile, 'utf8')];
  const server = createServer({ key, cert, ca: cert, requestCert: true }, (_request, response) =>
    response.writeHead(404).end(),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const attempt = (code: string, ...lines: string[]) => {
    npmrc(`registry=${url}npm/`, `cafile=${certfile}`, ...lines);
    return refusal(build('p', FROM_NPM), code);
  };
  const files = (at: string, file = keyfile) => [
    `${keyOf(at)}:certfile=${certfile}`,
    `${keyOf(at)}:keyfile=${file}`,
  ];
  await attempt('PACKAGE_NOT_FOUND', ...files(url));
  await attempt('PACKAGE_NOT_FOUND', `cert=${JSON.stringify(cert)}`, `key=${JSON.stringify(key)}`);
  await attempt('REGISTRY_FAILED', ...files(`${url}other/`));
  expect((await attempt('REGISTRY_FAILED', ...files(url, `${cwd}/gone`))).message).toContain(
    'gone',
  );
  expect((await attempt('REGISTRY_FAILED', ...files(url, certfile))).message).toContain('PEM');
});
