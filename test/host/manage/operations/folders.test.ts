import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { actionPlugin, startHost } from '../../../support/host.ts';
import { type Files, tarballOf, tempDir, writeFolder } from '../../../support/packages.ts';

const says = (name, word, fields = {}) => actionPlugin(name, `return '${word}';`, fields);
const under = (folder: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

async function startWith(folder: string, options = {}) {
  const started = await startHost({ pluginDirs: [{ path: folder, caller: 'admin' }], ...options });
  await nextTurn();
  const states = (await started.host.list()).map(({ name, state }) => `${name} ${state}`);
  return { ...started, states, codes: started.errors.map(({ code }) => code) };
}

test('installs what is in a folder, past broken plugins, and updates only what changed', async () => {
  const folder = writeFolder({
    ...under('a', says('a', 'old', { plugpen: { requires: { z: '*' } } })),
    ...under('broken', says('broken', "'")),
    ...under('@acme/b', says('@acme/b', 'b')),
    ...under('.hidden', says('hidden', '')),
    'notes.txt': 'not a plugin',
    'z-1.0.0.tgz': await tarballOf(says('z', 'old')),
  });
  const first = await startWith(folder);
  expect(first.states).toEqual(['@acme/b enabled', 'a enabled', 'z enabled']);
  expect(first.codes).toEqual(['BUILD_FAILED']);
  expect(first.errors[0]!.message).toContain(path.join(folder, 'broken'));
  await first.admin.disable('@acme/b');
  await first.host.close();

  rmSync(path.join(folder, 'broken'), { recursive: true });
  rmSync(path.join(folder, 'z-1.0.0.tgz'));
  writeFileSync(
    path.join(folder, 'z-1.1.0.tgz'),
    await tarballOf(says('z', 'new', { version: '1.1.0' })),
  );
  writeFileSync(path.join(folder, 'a/index.js'), says('a', 'new')['index.js']!);
  const { host, admin, states, codes } = await startWith(folder, { dir: first.dir });
  expect(codes).toEqual([]);
  expect(states).toEqual(['@acme/b disabled', 'a enabled', 'z enabled']);
  expect([await host.run('a', 'go'), await host.run('z', 'go')]).toEqual(['new', 'new']);
  const since = (await admin.audit()).filter(({ outcome }) => outcome === 'done').slice(4);
  expect(since.map(({ operation, subject }) => `${operation} ${subject}`)).toEqual([
    'update a',
    'update z',
  ]);
});

test("keeps to the caller's rights, and takes over no plugin from elsewhere", async () => {
  const earlier = await startHost();
  await earlier.add(says('taken', 'mine'));
  await earlier.host.close();
  const folder = writeFolder({
    ...under('fine', says('fine', '')),
    ...under('greedy', says('greedy', '', { plugpen: { permissions: { network: ['*'] } } })),
    ...under('taken', says('taken', 'theirs')),
  });
  const local = { can: ['install', 'update'], from: [folder], grant: ['storage', 'takeover'] };
  const { host, states, codes } = await startWith(folder, {
    dir: earlier.dir,
    policy: { callers: { local } },
    pluginDirs: [path.join(folder, 'missing'), folder].map((dir) => ({
      path: dir,
      caller: 'local',
    })),
  });
  expect(codes).toEqual(['PACKAGE_NOT_FOUND', 'CALLER_DENIED', 'APPROVAL_REQUIRED']);
  expect(states).toEqual(['taken enabled', 'fine enabled']);
  expect(await host.run('taken', 'go')).toBe('mine');
});

test('hosts that start together install a plugin once, and neither complains', async () => {
  const [folder, dir] = [writeFolder(under('a', says('a', ''))), tempDir()];
  for (const started of await Promise.all([1, 2].map(() => startWith(folder, { dir }))))
    expect(started).toMatchObject({ states: ['a enabled'], codes: [] });
});
