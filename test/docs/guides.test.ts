import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import https from 'node:https';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { trustedIdentity } from '../support/identity.ts';
import { tempDir } from '../support/packages.ts';
import { freePort } from '../support/starting.ts';
import { follow } from './reader.ts';
import { Terminal } from './terminal.ts';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

test("the README's example works from its application, and from the command line", async () => {
  const before = (line) => !line.startsWith('npm ci');
  const printed = await follow('README.md', new Terminal(tempDir()), { before });
  expect([...printed.values()]).toContain('HELLO');
});

test('the guide to embedding leads to a server that outlives its plugin', async () => {
  const port = await freePort();
  const printed = await follow('docs/guides/embed.md', new Terminal(tempDir()), {
    lasting: { 'node server.mjs': 'Listening' },
    adapt: (text) => text.replaceAll('3000', port),
  });
  const headers = { authorization: `Bearer ${printed.get('npx plugpen token create')}` };
  const listed = await fetch(`http://127.0.0.1:${port}/plugins/api/plugins`, { headers });
  expect(await listed.json()).toMatchObject([{ name: 'banner', state: 'enabled' }]);
}, 180_000);

test('the guide for authors leads to a plugin whose request carries the secret', async () => {
  // A proxy that connects to nothing: it plays the API itself.
  const identity = trustedIdentity('DNS:api.github.com');
  const api = https.createServer(identity, ({ url, headers }, response) =>
    response.end(JSON.stringify([{ title: `${url} ${headers.authorization === 'Bearer ghp_1'}` }])),
  );
  const proxy = createServer().on('connect', (_request, socket) => {
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    api.emit('connection', socket);
  });
  const config = `export default { proxy: 'http://127.0.0.1:${await listen(proxy)}' };`;
  const authority = path.join(tempDir(), 'authority.pem');
  writeFileSync(authority, identity.cert);
  const terminal = new Terminal(tempDir(), {
    GITHUB_TOKEN: 'ghp_1',
    NODE_EXTRA_CA_CERTS: authority,
  });

  const printed = await follow('docs/guides/write-a-plugin.md', terminal, {
    lasting: { 'npx plugpen dev --yes': 'Loaded' },
    before: () => writeFileSync(path.join(terminal.cwd, 'plugpen.config.mjs'), config),
  });
  expect(printed.get('npx plugpen run issues open')).toBe(
    '["/repos/nodejs/node/issues?per_page=5 true"]',
  );
}, 180_000);

test('the guide for operators leads through the life of a plugin', async () => {
  const printed = await follow('docs/guides/operate.md', new Terminal(tempDir()), {
    lasting: { 'npx plugpen serve --port 0': '#token=' },
    adapt: (text) => text.replace('plugpen serve', '$& --port 0'),
  });
  expect(printed.get('npx plugpen audit')).toMatch(/install[^]*update[^]*rollback[^]*uninstall/);
}, 180_000);
