import { expect, test } from 'vitest';
import { actionPlugin } from '../../support/host.ts';
import { startApi } from './client.ts';

test('a HEAD request takes up none of the streams that a caller may have', async () => {
  const { raw } = await (await startApi()).signIn('viewer');
  for (let count = 0; count < 64; count++) await raw('HEAD /stream');
  const stream = await raw('GET /stream');
  expect(stream.status).toBe(200);
  await stream.body!.cancel();
});

test("a stream names warnings and plugins' errors as host.on does", async () => {
  const { host, admin, add, signIn } = await startApi();
  const { id, raw } = await signIn('admin');
  const stream = await raw('GET /stream');
  await add(actionPlugin('idle', '', { plugpen: { disabledByDefault: true } }));
  const more = `events: { Ping() { throw new Error('no'); } }`;
  await add(actionPlugin('p', '', { more, plugpen: { events: ['Ping'] } }));
  await host.emit('Ping', 1, { immediate: true });
  await admin.revokeToken(id);
  expect(await stream.text()).toMatch(/^event: warning$.*^event: pluginError$/ms);
});
