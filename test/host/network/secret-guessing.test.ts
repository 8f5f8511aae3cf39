import { expect, test } from 'vitest';
import { Redactor } from '../../../host/network/redactor.ts';
import { startAction } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';

test("a response's chunks do not tell whether its text begins a secret", async () => {
  // It repeats its query, and never the secret.
  const server = await startServer(({ url }, response) => response.end(url!.slice(2)));
  const guesser = `let known = '';
    for (const _ of 'hunter') {
      for (const letter of 'ehnrtu') {
        const chunks = await Array.fromAsync((await fetch(input + '/?-' + known + letter)).body);
        if (chunks.at(-1).length !== known.length + 1) continue;
        known += letter;
        break;
      }
    }
    return known;`;
  const secrets = { token: { host: server.host, header: 'Authorization' } };
  const { go, admin } = await startAction(
    guesser,
    { secretKey: 'k'.repeat(32), policy: { privateNetworks: ['127.0.0.1'] } },
    { plugpen: { permissions: { network: [server.host] }, secrets } },
  );
  await admin.setSecret('p', 'token', 'hunter2-and-more');
  expect(await go(server.url)).toBe('');
});

test('a line of a stream is passed on without waiting for the next', () => {
  const line = Buffer.from('data: hunter\n');
  expect(new Redactor(['hunter2']).push(line)).toEqual(line);
});

test('a secret that holds another is blanked whole', () => {
  const redactor = new Redactor(['bob', 'bob-hunter2']);
  expect(redactor.text('bob:bob-hunter2')).toBe('***:***********');
  const chunks = ['bob:bob-', 'hunter2'].map((text) => redactor.push(Buffer.from(text)));
  expect(String(Buffer.concat([...chunks, redactor.flush()]))).toBe('***:***********');
});
