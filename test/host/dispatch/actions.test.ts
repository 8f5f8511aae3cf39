import { expect, test } from 'vitest';
import { actionPlugin, failure, startHost } from '../../support/host.ts';

const input = {
  type: 'object',
  properties: {
    step: { type: 'number', maximum: 10, default: 1 },
    rooms: { type: 'array', items: { type: 'object', properties: { id: { pattern: '^(a+)+$' } } } },
  },
  additionalProperties: false,
};
const go = { title: 'Louder', description: 'Raises it.', group: ['Audio', 'Volume'], input };
const louder = (name, menu: object[] = []) =>
  actionPlugin(name, 'return input;', { plugpen: { actions: { go }, menu } });

test('an input gets its defaults, and must pass its schema', async () => {
  const { host, add } = await startHost({ limits: { cpuMs: 400 } });
  await add(louder('p'));
  expect(await host.run('p', 'go')).toEqual({ step: 1 });
  expect(await host.run('p', 'go', { rooms: [{ id: undefined }], other: undefined })).toEqual({
    step: 1,
    rooms: [{}],
  });
  for (const [given, said] of [
    [{ step: 11 }, 'step: '],
    [{ step: NaN }, 'step: '],
    [{ rooms: [{ id: 'b' }] }, 'rooms.0.id: '],
    [{ stp: 1 }, 'stp: is not a known property'],
    ['loud', 'object'],
  ] as const) {
    expect(await failure(host.run('p', 'go', given))).toMatchObject({
      code: 'ARGUMENT_INVALID',
      message: expect.stringContaining(said),
    });
  }
  const stalling = { rooms: [{ id: `${'a'.repeat(60)}!` }] };
  expect(await failure(host.run('p', 'go', stalling))).toMatchObject({
    code: 'CPU_LIMIT',
    plugin: 'p',
  });
});

test('the actions and menu entries of enabled plugins are listed, each accelerator once', async () => {
  const { host, admin, add } = await startHost();
  const entry = { label: 'Much louder', action: 'go', input: { step: 5 }, menu: ['Tools'] };
  await add(louder('p', [{ ...entry, accelerator: 'Ctrl+Shift+U' }]));
  await add(louder('q', [{ ...entry, accelerator: 'Shift+Ctrl+u' }]));
  expect(await host.actions()).toEqual(
    ['p', 'q'].map((plugin) => ({ plugin, action: 'go', ...go })),
  );
  const menu = await host.menu();
  expect(menu).toEqual([
    { plugin: 'p', ...entry, accelerator: 'Ctrl+Shift+U' },
    { plugin: 'q', ...entry },
  ]);
  expect(await host.run(menu[0]!.plugin, menu[0]!.action, menu[0]!.input)).toEqual({ step: 5 });

  await admin.disable('p');
  expect(await host.menu()).toEqual([{ plugin: 'q', ...entry, accelerator: 'Shift+Ctrl+u' }]);
  await admin.uninstall('q');
  expect([await host.actions(), await host.menu()]).toEqual([[], []]);
});
