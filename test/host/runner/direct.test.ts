/** A busy plugin with a runner of its own is entered on that runner's main thread. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { isAlive, startApplication } from '../../support/application.ts';
import { failure, startAction } from '../../support/host.ts';

const STUCK = 'Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1)';
const WARM_UP = `for (let i = 0; i < 300; i++) await host.run('p', 'go'); await new Promise((r) => setTimeout(r, 1500));`;

async function startBusy(body: string, limits = {}) {
  const started = await startAction(`if (!input) return 'idle'; ${body}`, {
    isolation: 'process',
    limits,
  });
  for (let call = 0; call < 300; call++) await started.go();
  await sleep(1500);
  return started;
}

test('serves storage, timers, natives, large values and stray rejections as before', async () => {
  const { go, errors } = await startBusy(`
    Promise.reject(new Error('stray'));
    await ctx.storage.set('k', new Uint8Array(1e5));
    await new Promise((resolve) => setTimeout(resolve, 5));
    return [(await ctx.storage.get('k')).length, new URL('https://EXAMPLE.com').host, input];`);
  const long = 'x'.repeat(1e5);
  expect(await Promise.all([go(1), go(long)])).toEqual([
    [1e5, 'example.com', 1],
    [1e5, 'example.com', long],
  ]);
  expect(errors[0]!.message).toContain('stray');
});

test.each([
  ['for (;;);', 'CPU_LIMIT'],
  [STUCK, 'CPU_LIMIT'],
  ['const kept = []; for (;;) kept.push(new Array(1e5).fill(kept.length));', 'MEMORY_LIMIT'],
])('ends %s and restarts', async (abuse, code) => {
  const { go, host } = await startBusy(abuse, {
    cpuMs: code === 'CPU_LIMIT' ? 200 : 20_000,
    memoryMb: 32,
  });
  expect(await failure(go(true))).toMatchObject({ code, plugin: 'p' });
  expect([await go(), (await host.stats())[0]!.breaches]).toEqual(['idle', 1]);
});

test.runIf(process.platform === 'linux')(
  'dies with the application while its main thread is stuck',
  async () => {
    const { dir } = await startAction(`if (input) ${STUCK};`);
    const { child, lines } = startApplication(
      { dir, isolation: 'process', limits: { cpuMs: 100_000, timeoutMs: 100_000 } },
      `${WARM_UP} console.log((await host.stats())[0].pid); await host.run('p', 'go', true);`,
    );
    const pid = Number(await vi.waitUntil(() => lines[0], { timeout: 30_000 }));
    const mainThreadTicks = () =>
      Number(readFileSync(`/proc/${pid}/task/${pid}/stat`, 'utf8').split(' ')[13]);
    const before = mainThreadTicks();
    await vi.waitUntil(() => mainThreadTicks() > before + 50, { timeout: 30_000 });
    child.kill('SIGKILL');
    await vi.waitUntil(() => !isAlive(pid), { timeout: 30_000 });
    expect(isAlive(pid)).toBe(false);
  },
);
