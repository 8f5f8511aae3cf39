import { expect, test, vi } from 'vitest';
import { MemoryWatch } from '../../../../host/sandbox/runners/memory-watch.ts';
import { killedFromOutside, runnerEnv } from '../../../../host/sandbox/runners/process-traits.ts';
import {
  parsePs,
  parseTasklist,
  sampleIntervalMs,
} from '../../../../host/sandbox/runners/resident-size.ts';

test.each([
  ['"node.exe","42","Console","1","1,234,567 K"\r\n', 1_234_567],
  ['\r\n"node.exe","42","Console","1","45.678 K"\r\n', 45_678],
  ['"node.exe";"42";"Services";"0";"45\ufffd678 Ko"\r\n', 45_678],
  ['"node.exe","42","Console","1","N/A"\r\n', NaN],
  ['"node.exe","7","Console","1","42 K"\r\n', NaN],
  ['INFO: No tasks are running which match the specified criteria.\r\n', NaN],
])("tasklist's %j is %d kB", (output, kb) => expect(parseTasklist(output, 42)).toBe(kb));

test.each([
  [' 4096\n', 4096],
  ['', NaN],
])("ps's %j is %d kB", (output, kb) => expect(parsePs(output)).toBe(kb));

test.each([
  ['win32', 1, null, '', true],
  ['win32', 0xffff_ffff, null, '', true],
  ['win32', 1, null, 'Error: a fault', false],
  ['win32', 0xc000_0005, null, '', false],
  ['linux', 1, null, '', false],
  ['linux', null, 'SIGKILL', '', true],
] as const)(
  'on %s, whether %s %s %j is a kill from outside',
  (system, code, signal, stderr, is) => {
    expect(killedFromOutside(system, { code, signal, stderr })).toBe(is);
  },
);

test('a runner gets SystemRoot on Windows, and nothing else', () => {
  const env = { SystemRoot: 'D:/Win', TOKEN: 'secret' };
  expect(runnerEnv('win32', env)).toEqual({ SystemRoot: 'D:/Win' });
  expect(runnerEnv('darwin', env)).toEqual({});
});

test('memory is sampled only after work, and once a second on Windows', async () => {
  const read = vi.fn(async () => 300 * 1024);
  const watch = new MemoryWatch(read, sampleIntervalMs('win32'));
  expect(await watch.excess(1, 0)).toBeUndefined();
  watch.noteWork();
  expect(await watch.excess(1, 50)).toBe('it grew to 300 MB');
  watch.noteWork();
  expect(await watch.excess(1, 100)).toBeUndefined();
  expect(await watch.excess(1, 1050)).toBe('it grew to 300 MB');
  await watch.excess(1, 9000);
  expect(read).toHaveBeenCalledTimes(2);
});
