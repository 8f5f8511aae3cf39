/** Throughput of one and of three host processes on one PostgreSQL. Run `npm run bench:fleet`. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createHost } from '../../host/index.ts';
import { startPostgres } from '../support/postgres.ts';
import { summarize } from './measure.ts';

const ROUND_MS = 2000;
const ROUNDS = 3;
const IN_FLIGHT = 16;
const ACTIONS = {
  none: '() => 1',
  get: `(key, ctx) => ctx.storage.get(key)`,
  set: `(key, ctx) => ctx.storage.set(key, 'x'.repeat(100))`,
  increment: `(_, ctx) => ctx.storage.update('n', (n = 0) => n + 1)`,
};

await (process.send ? replica(process.argv[2]!) : main());

async function main() {
  const postgres = await startPostgres();
  const store = postgres.store();
  const policy = { callers: { admin: { can: ['*'] as const, from: ['*'] } } };
  const host = await createHost({ store, policy, background: false });
  const folder = writePlugin();
  await host.as('admin').install(folder, { approve: () => true });
  const fleet = [0, 1, 2].map(() => fork(import.meta.filename, [store]));
  await Promise.all(fleet.map((child) => once(child, 'message')));
  const ask = (count, message) =>
    Promise.all(
      fleet
        .slice(0, count)
        .map((child) => (child.send(message), once(child, 'message').then(([reply]) => reply))),
    );

  for (const action of ['none', 'set', 'get', 'increment']) {
    await ask(3, action);
    for (const count of [1, 3]) {
      const rates: number[] = [];
      for (let round = 0; round < ROUNDS; round++)
        rates.push((await ask(count, action)).reduce((sum, rate) => sum + rate));
      console.log(`${action}, ${count} host(s): ${Math.round(summarize(rates).median)} calls/s`);
    }
  }
  const delays: number[] = [];
  for (let round = 0; round < 20; round++) {
    const heard = ask(3, 'state');
    const started = performance.now();
    await host.as('admin')[round % 2 ? 'enable' : 'disable']('bench');
    delays.push(await heard.then(() => performance.now() - started));
  }
  const { median, p99 } = summarize(delays);
  console.log(
    `a change reaches all three: median ${median.toFixed(0)} ms, slowest ${p99.toFixed(0)} ms`,
  );

  await Promise.all(fleet.map((child) => (child.disconnect(), once(child, 'exit'))));
  await host.close();
  await postgres.close();
  rmSync(folder, { recursive: true });
}

async function replica(store) {
  const host = await createHost({ store });
  process.on('disconnect', () => void host.close());
  let awaitingState = false;
  host.on('state', () => awaitingState && process.send!('changed'));
  process.on('message', async (action: string) => {
    if ((awaitingState = action === 'state')) return;
    const started = performance.now();
    let calls = 0;
    await Promise.all(
      Array.from({ length: IN_FLIGHT }, async (_, lane) => {
        for (; performance.now() - started < ROUND_MS; calls++)
          await host.run('bench', action, `${process.pid} ${lane}`);
      }),
    );
    process.send!((calls * 1000) / (performance.now() - started));
  });
  process.send!('ready');
}

function writePlugin() {
  const folder = mkdtempSync(path.join(tmpdir(), 'plugpen-bench-'));
  const actions = Object.fromEntries(Object.keys(ACTIONS).map((name) => [name, {}]));
  const plugpen = { actions, permissions: { storage: true } };
  writeFileSync(
    path.join(folder, 'package.json'),
    JSON.stringify({ name: 'bench', version: '1.0.0', main: 'index.js', plugpen }),
  );
  const handlers = Object.entries(ACTIONS).map(([name, code]) => `${name}: ${code}`);
  writeFileSync(
    path.join(folder, 'index.js'),
    `export default { actions: { ${handlers.join()} } };`,
  );
  return folder;
}
