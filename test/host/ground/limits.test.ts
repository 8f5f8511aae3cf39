import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { actionPlugin, approve, failure, startHost } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';

const asking = (limits) => actionPlugin('p', `return 'x'.repeat(input);`, { plugpen: { limits } });

test.each([
  ['within the ceiling', { policy: { maxLimits: { cpuMs: 9000 } } }, 5000, undefined],
  ['past the ceiling', { policy: { maxLimits: { cpuMs: 3000 } } }, 3000, 'policy.maxLimits.cpuMs'],
  ['with no ceiling', {}, 1000, 'policy.maxLimits.cpuMs'],
  ['that the host gives anyway', { limits: { cpuMs: 7000 } }, 7000, undefined],
  [
    'that is set by name',
    { policy: { maxLimits: { cpuMs: 9000 } }, plugins: { p: { limits: { cpuMs: 900 } } } },
    900,
    'the application sets it',
  ],
])('a limit %s', async (_, options, cpuMs, warning) => {
  const { host, add } = await startHost(options);
  const { warnings } = await add(asking({ cpuMs: 5000 }));
  expect((await host.info('p')).limits.cpuMs).toBe(cpuMs);
  expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test('a raised limit holds in a call, and raising it further needs consent again', async () => {
  const { host, admin } = await startHost({
    limits: { valueMb: 0.1 },
    policy: { maxLimits: { valueMb: 8 } },
  });
  const folder = writeFolder(asking({ valueMb: 4 }));
  await admin.install(folder, { approve });
  expect(await host.run('p', 'go', 3e6)).toHaveLength(3e6);
  expect((await failure(host.run('p', 'go', 5e6))).code).toBe('VALUE_TOO_LARGE');
  writeFileSync(path.join(folder, 'package.json'), asking({ valueMb: 8 })['package.json']);
  expect((await failure(admin.update('p'))).message).toContain('limit:valueMb=8');
});
