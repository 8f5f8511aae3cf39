import { expect, test } from 'vitest';
import { operations } from '../../../host/ground/options/rights.ts';
import { routes } from '../../../host/server/routes.ts';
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

test('each route needs the right that the manual names, and no other', async () => {
  const callers = Object.fromEntries([
    ['admin', { can: ['*'], from: ['*'] }],
    ['nobody', { can: [] }],
    ...operations.map((right) => [`only-${right}`, { can: [right] }]),
  ]);
  const { signIn } = await startApi({}, { callers });
  const bodies = {
    'PUT /plugins/:name/secrets/:secret': { value: 'x' },
    'POST /eval': { source: '1' },
  };
  for (const { method, path, right } of routes.filter((it) => it.right !== 'planned')) {
    const line = `${method} ${path}`;
    const isDenied = async (caller) => {
      const { raw } = await signIn(caller);
      const sent = line.replaceAll(':', '') + (path === '/why' ? '?package=p' : '');
      const response = await raw(sent, method === 'GET' ? undefined : (bodies[line] ?? {}));
      if (response.status === 403) return (await response.json()).error.code === 'CALLER_DENIED';
      await response.body?.cancel();
      return false;
    };
    expect(await isDenied('nobody'), line).toBe(right !== undefined);
    if (right) expect(await isDenied(`only-${right}`), line).toBe(false);
  }
});
