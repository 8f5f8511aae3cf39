import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { hostForFile } from '../file-host.ts';

const { plugin, run, load, get } = await hostForFile('lamp');

const loops = {
  spin: 'while (1) { $n++ }',
  jump: ':top\ngoto top',
  chain: '[\nwhile (1) as l\n$n++\nend l\n]',
  recur: 'if (1) call recur',
  slow: 'set macro_delay 0.0001\nwhile (1) { $n++ }',
  ask: 'while (1) { do lamp history; $v = $.shared{x} }',
};
const names = Object.keys(loops);
await load(names.map((name) => `macro ${name} {\n${loops[name as 'spin']}\n}`).join('\n'));

test('an endless run ends at its deadline, within the CPU limit', async () => {
  await expect(run('run', { macro: 'spin' })).rejects.toThrow(/stopped after 9 s/);
  expect(Number(await get('n'))).toBeGreaterThan(1000);
  expect(plugin.errors).toEqual([]);
});

test('endless loops of every kind go on within the limits until they are stopped', async () => {
  for (const macro of names) await run('start', { macro });
  const awaited = names.map((macro) => run('run', { macro }));
  // Unpaced work would use up the host's allowance within two seconds.
  await sleep(4000);
  expect(await run('stop')).toEqual({ stopped: 2 * names.length });
  expect(await Promise.all(awaited)).toEqual(names.map(() => ({ log: [] })));
  expect(await run('status')).toMatchObject({ running: [], recent: [] });
  expect(plugin.errors).toEqual([]);
});
