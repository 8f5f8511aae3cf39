import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseOptions } from '../../../../host/ground/options/options.ts';
import {
  Confinement,
  launched,
  meansOfConfinement,
} from '../../../../host/sandbox/runners/confinement.ts';
import { locateRuntime } from '../../../../host/sandbox/runtime/locate.ts';
import { Pool } from '../../../../host/sandbox/supervisor/pool.ts';
import { isAlive } from '../../../support/application.ts';
import { failure, startAction } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

/** Runs the probe as a runner would be started in this mode, and says what it achieved. */
async function probe(mode) {
  const dir = writeFolder({ secret: 'x' });
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const victim = spawn('sleep', ['60']);
  onTestFinished(() => void (victim.kill(), server.close()));
  const koffi = new Confinement(mode, () => {}).prepare();
  const given = {
    koffi,
    file: path.join(dir, 'secret'),
    port: (server.address() as any).port,
    pid: victim.pid,
  };
  const args = launched([path.join(import.meta.dirname, 'probe.ts'), JSON.stringify(given)], koffi);
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit', 'pipe'] });
  return { outcomes: JSON.parse(await text(child.stdout)), files: readdirSync(dir), victim };
}

describe.runIf(process.platform === 'linux')('on Linux', () => {
  test('code with all of Node behind it can read, write, connect, start and signal nothing', async () => {
    const { outcomes, files, victim } = await probe('required');
    expect(outcomes).toEqual({
      read: 'EPERM',
      write: 'EPERM',
      connect: 'EPERM',
      start: 'EPERM',
      signal: 'EPERM',
    });
    expect([files, isAlive(victim.pid)]).toEqual([['secret'], true]);
  });

  test('the same code does all five without confinement', async () => {
    const { outcomes, files, victim } = await probe('off');
    expect(outcomes).toEqual({
      read: 'done',
      write: 'done',
      connect: 'done',
      start: 'done',
      signal: 'done',
    });
    expect(files).toEqual(['secret', 'secret.new', 'secret.ran']);
    await expect.poll(() => victim.signalCode).toBe('SIGTERM');
  });

  test.each([
    ['auto', 2, 'are confined'],
    ['off', 0, 'NOT confined'],
  ])(
    'with %s, each thread of a runner has %i filters, and doctor says so',
    async (mode, added, said) => {
      const { go, host, admin } = await startAction('return 1', { confinement: mode });
      await go();
      const [{ pid }] = await host.stats();
      const filtersOf = (task) =>
        Number(/^Seccomp_filters:\s*(\d+)/m.exec(readFileSync(`${task}/status`, 'utf8'))[1]);
      const counts = readdirSync(`/proc/${pid}/task`).map((id) =>
        filtersOf(`/proc/${pid}/task/${id}`),
      );
      expect(new Set(counts)).toEqual(new Set([filtersOf('/proc/self') + added]));
      expect((await admin.doctor())[0].detail).toContain(said);
    },
  );

  test('a confined runner holds no ring and no file, dumps no core, and is the first to go', async () => {
    const { go, host } = await startAction(
      'await crypto.subtle.digest("SHA-256", new Uint8Array(1))',
    );
    await go();
    const [{ pid }] = await host.stats();
    const held = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
    expect(
      held.filter((one) => !/^(pipe:|socket:|\/dev\/null$|anon_inode:\[event)/.test(one)),
    ).toEqual([]);
    expect(readFileSync(`/proc/${pid}/limits`, 'utf8')).toMatch(/core file size +0 +0 /);
    expect(readFileSync(`/proc/${pid}/oom_score_adj`, 'utf8')).toBe('1000\n');
  });

  test('a plugin that is entered directly still has its stack checked', async () => {
    const body =
      'const deep = () => 1 + deep(); try { return input && deep(); } catch ({ name }) { return name; }';
    const { go } = await startAction(body, { isolation: 'process' });
    for (let call = 0; call < 3000; call++) await go(0);
    expect(await go(1)).toBe('RangeError');
  });

  test.each(['auto', 'required'] as const)(
    'with %s, a launcher that fails is not passed over in silence',
    async (mode) => {
      const warn = vi.fn();
      const { runtime, policy } = parseOptions({ dir: '.' });
      const pool = new Pool({
        confinement: new Confinement(mode, warn, { koffi: writeFolder({ empty: '' }) }),
        locateRuntime: () => locateRuntime(runtime, { policy }),
        valueSize: 1000,
      } as any);
      onTestFinished(() => pool.close());
      const start = (name) => pool.runnerFor({ name, program: { isolation: 'process' } } as any);
      if (mode === 'required')
        expect((await failure(start('a'))).message).toMatch(/required, but the launcher failed/);
      else await start('a').then(() => start('b'));
      expect(warn.mock.calls).toEqual(
        mode === 'auto' ? [[expect.stringMatching(/NOT confined: the launcher failed/)]] : [],
      );
    },
  );
});

test.each([
  ['darwin', 'arm64'],
  ['win32', 'x64'],
  ['linux', 'riscv64'],
])('on %s-%s it says that there is none', (platform, arch) => {
  const means = meansOfConfinement({ platform, arch });
  expect(new Confinement('auto', () => {}, means).description).toContain(
    `NOT confined: there is no confinement on ${platform}-${arch}`,
  );
  expect(() => new Confinement('required', () => {}, means).prepare()).toThrow(
    /required, but there is no/,
  );
});
