import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { actionPlugin, approve, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

const settings = { properties: { a: { default: 0 }, b: { default: 0 } } };
const files = (word: string) =>
  actionPlugin('p', `return ['${word}', ctx.settings];`, { plugpen: { settings } });

test('installs, updates or does nothing, and makes the settings exactly those given', async () => {
  const { host, admin, dir } = await startHost();
  const other = await startHost({ dir });
  const folder = writeFolder(files('old'));
  const first = await Promise.all(
    [admin, other.admin].map((caller) => caller.ensure(folder, { approve, settings: { a: 1 } })),
  );
  expect(first.map(({ change }) => change).sort()).toEqual(['install', 'none']);
  expect(await host.run('p', 'go')).toEqual(['old', { a: 1, b: 0 }]);

  writeFileSync(path.join(folder, 'index.js'), files('new')['index.js']!);
  expect((await admin.ensure(folder, { settings: { b: 2 } })).change).toBe('update');
  expect(await host.run('p', 'go')).toEqual(['new', { a: 0, b: 2 }]);
});
