/**
 * What 200 idle hosts in one process cost, each with a plugin that has been called. Linux only. Run
 * `npm run bench:idle`, or `npm run bench:idle -- 50` for another number of hosts.
 */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../support/postgres.ts';

const HOSTS = Number(process.argv[2] ?? 200);
const IDLE_MS = 500;
/** For the statistics to be saved, and then the pool's spare connections to close. */
const SETTLE_MS = 25_000;
/** Long enough to hold everything that a host does at intervals. */
const WINDOW_MS = 60_000;

await (process.send ? application(process.argv[3]) : main());

async function main() {
  console.log(`${HOSTS} idle hosts on SQLite:`, await measure());
  const postgres = await startPostgres();
  const count = async () => {
    const ours = `SELECT FROM pg_stat_activity WHERE application_name = 'plugpen'`;
    return (await postgres.query(ours)).length;
  };
  try {
    console.log(`${HOSTS} idle hosts on PostgreSQL:`, await measure(postgres.store('s'), count));
  } finally {
    await postgres.close();
  }
}

/** In a new process, so that neither store's memory is counted for the other. */
async function measure(store = '', countConnections = async () => 0) {
  const child = fork(import.meta.filename, [String(HOSTS), store], { execArgv: ['--expose-gc'] });
  let figures = {};
  child.on('message', (message) => (figures = message));
  const exit = once(child, 'exit');
  let mostConnections = 0;
  for (; child.exitCode === null && child.signalCode === null; await sleep(500))
    mostConnections = Math.max(mostConnections, await countConnections());
  if ((await exit)[0] !== 0) throw new Error('The hosts failed.');
  return { ...figures, mostConnections };
}

async function application(store) {
  const { openHost } = await import('./plugpen.ts');
  async function customer(index) {
    const place = store ? { store: `${store}${index}` } : {};
    const { host, addFilter } = await openHost({ ...place, idleMs: IDLE_MS });
    await addFilter('p', 'h0', `(n, ctx) => ctx.storage.update('n', () => n + 1)`);
    if ((await host.call('h0', index)) !== index + 1) throw new Error('A wrong answer.');
    return host;
  }

  // What the process pays once, for the library, the bundler and the driver, is not a host's cost.
  await (await customer(HOSTS)).close();
  const before = await footprint();
  const hosts: Awaited<ReturnType<typeof customer>>[] = [];
  for (let index = 0; index < HOSTS; index++) hosts.push(await customer(index));
  await sleep(SETTLE_MS);
  const after = await footprint();

  const [started, cpu] = [performance.now(), process.cpuUsage()];
  await sleep(WINDOW_MS);
  const { user, system } = process.cpuUsage(cpu);
  const each = (key) => Number(((after[key] - before[key]) / HOSTS).toFixed(2));
  process.send!({
    residentMbEach: each('residentMb'),
    heapMbEach: each('heapMb'),
    descriptorsEach: each('descriptors'),
    runners: after.runners,
    percentOfCoreInAll: Number(((user + system) / 10 / (performance.now() - started)).toFixed(2)),
  });
  await Promise.all(hosts.map((host) => host.close()));
  process.disconnect!();
}

async function footprint() {
  globalThis.gc!();
  await sleep(1000);
  const { rss, heapUsed } = process.memoryUsage();
  return {
    residentMb: rss / 2 ** 20,
    heapMb: heapUsed / 2 ** 20,
    descriptors: readdirSync('/proc/self/fd').length,
    runners: readdirSync('/proc').filter(isOurRunner).length,
  };
}

function isOurRunner(pid) {
  try {
    const read = (file) => readFileSync(`/proc/${pid}/${file}`, 'utf8');
    return read('status').includes(`PPid:\t${process.pid}\n`) && read('cmdline').includes('runner');
  } catch {
    return false;
  }
}
