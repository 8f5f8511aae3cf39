import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { plugpen } from '../../support/cli.ts';
import { actionPlugin, startHost } from '../../support/host.ts';
import { tempDir } from '../../support/packages.ts';

const COMMANDS = [
  ['configure', 'p', 'tone=warm', '--user', 'u1'],
  ['variables', 'set', 'volume', '7'],
  ['erase-user', 'u2'],
];

async function runAll(callers) {
  const cwd = tempDir();
  const { host, admin, add, dir } = await startHost();
  await add(
    actionPlugin('p', '', {
      plugpen: { userSettings: { properties: { tone: { type: 'string' } } } },
    }),
  );
  writeFileSync(
    path.join(cwd, 'plugpen.config.mjs'),
    `export default ${JSON.stringify({ dir, policy: { callers } })}`,
  );
  const statuses = [];
  for (const command of COMMANDS) statuses.push((await plugpen(cwd, command)).status);
  const entries = (await admin.audit())
    .slice(1)
    .map(({ caller, operation, subject, outcome }) =>
      [caller, operation, subject, outcome].join(' '),
    );
  const values = [await host.forUser('u1').settings('p'), await host.variables.get('volume')];
  return {
    statuses,
    entries,
    values,
    details: (await admin.audit()).map(({ detail }) => detail).slice(1),
  };
}

test("users' data and variables need no entry in the policy, and are audited without values", async () => {
  expect(await runAll({})).toEqual({
    statuses: [0, 0, 0],
    entries: ['cli configureUser p done', 'cli variables volume done', 'cli eraseUser u2 done'],
    details: ['tone of the user u1', 'set', ''],
    values: [{ tone: 'warm' }, 7],
  });
});

test('cannot forbids each, and the refusal is audited', async () => {
  const cli = { can: ['*'], cannot: ['configureUser', 'variables', 'eraseUser'] };
  expect(await runAll({ cli })).toMatchObject({
    statuses: [1, 1, 1],
    entries: [
      'cli configureUser p refused',
      'cli variables volume refused',
      'cli eraseUser u2 refused',
    ],
    values: [{}, undefined],
  });
});
