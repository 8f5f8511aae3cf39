import { expect, test } from 'vitest';
import { actionPlugin, failure, startHost } from '../../support/host.ts';

test('a plugin may run its own actions, but not those of one whose name starts the same', async () => {
  const { host, add } = await startHost();
  const body = `return input ? ctx.plugins.run(input, 'go') : ctx.plugin.name;`;
  for (const name of ['notes', 'notes-admin']) await add(actionPlugin(name, body));
  expect(await host.run('notes', 'go', 'notes')).toBe('notes');
  for (const [from, to] of [
    ['notes', 'notes-admin'],
    ['notes-admin', 'notes'],
  ] as const)
    expect((await failure(host.run(from, 'go', to))).code).toBe('PERMISSION_DENIED');
});
