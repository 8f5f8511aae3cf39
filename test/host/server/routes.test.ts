import { expect, test } from 'vitest';
import { actionPlugin } from '../../support/host.ts';
import { startApi } from './client.ts';

test('switches a plugin, and purges the data that its uninstall kept', async () => {
  const { add, signIn } = await startApi();
  await add(actionPlugin('p', `await ctx.storage.set('k', 1)`));
  const { send } = await signIn('admin');
  await send('POST /plugins/p/disable', {});
  expect((await send('POST /plugins/p/actions/go', {})).body.error.code).toBe('DISABLED');
  await send('POST /plugins/p/enable', {});
  expect((await send('POST /plugins/p/actions/go', {})).status).toBe(200);
  expect((await send('DELETE /plugins/p?keepData=true')).body.keptData).toBe(true);
  expect((await send('DELETE /kept/p')).body.keys).toBe(1);
});

test('runs a script, the doctor and the other operations for a caller that may', async () => {
  const { signIn } = await startApi();
  const [admin, viewer] = [await signIn('admin'), await signIn('viewer')];
  const outcomes = [
    ['POST /eval', { source: '6 * 7' }, { result: 42 }],
    ['POST /doctor', {}, Array(4).fill({ ok: true })],
    ['GET /outdated', undefined, []],
    ['GET /export', undefined, { plugins: [] }],
    // Two tokens of one millisecond come in either order.
    [
      'GET /tokens',
      undefined,
      expect.arrayContaining([admin, viewer].map(({ id }) => expect.objectContaining({ id }))),
    ],
  ] as const;
  for (const [line, body, result] of outcomes) {
    expect(await admin.send(line, body), line).toMatchObject({ status: 200, body: result });
    expect((await viewer.send(line, body)).status, line).toBe(403);
  }
  await admin.send(`DELETE /tokens/${viewer.id}`);
  expect((await viewer.send('GET /me')).status).toBe(401);
});
