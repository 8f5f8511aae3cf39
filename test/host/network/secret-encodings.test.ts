import { brotliCompressSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { startAction } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';

const OPTIONS = { secretKey: 'k'.repeat(32), policy: { privateNetworks: ['127.0.0.1'] } };
const top = `import http from 'node:http'; const WebSocket = __plugpen_require('ws@>=8');
  import { once } from 'node:events'; import { text } from 'node:stream/consumers';`;

/** The server refuses with the secret, packed and labelled as given. */
async function echoed(body: string, coding: string, pack: (text: string) => Buffer = gzipSync) {
  const server = await startServer(({ headers }, response) =>
    response.writeHead(401, { 'content-encoding': coding }).end(pack(`${headers['x-key']}`)),
  );
  const secrets = { key: { host: server.host, header: 'X-Key' } };
  const plugpen = { permissions: { network: [server.host] }, secrets };
  const { admin, go } = await startAction(body, OPTIONS, { top, plugpen });
  await admin.setSecret('p', 'key', 'hunter2');
  return go(server.url);
}

const FETCH = 'return fetch(input).then((response) => response.text(), (e) => e.cause.message);';
const HTTP = `return once(http.get(input), 'response').then(([response]) => text(response), (e) => e.message);`;

test.each(['zstd', 'gzip, other', 'identity, gzip', 'gzip,'])(
  'a body in "%s" cannot be searched for a secret, and is refused',
  async (coding) => {
    for (const client of [FETCH, HTTP])
      expect(await echoed(client, coding)).toContain('must be plain, gzip, deflate or br');
  },
);

test('fetch blanks a secret under a stack of known encodings, which node:http refuses', async () => {
  const pack = (text: string): Buffer => brotliCompressSync(gzipSync(text));
  expect(await echoed(FETCH, 'gzip, BR', pack)).toBe('*******');
  expect(await echoed(HTTP, 'gzip, BR', pack)).toContain('must be plain');
});

test('the body of a refused handshake is left out if it is encoded', async () => {
  const body = `const socket = new WebSocket(input.replace('http', 'ws'));
    const [, response] = await once(socket, 'unexpected-response');
    return [response.statusCode, await text(response)];`;
  expect(await echoed(body, 'gzip')).toEqual([401, '']);
  expect(await echoed(body, 'identity', Buffer.from)).toEqual([401, '*******']);
});
