/** Mixed calls on 50 plugins, among changes, abuse and killed runners. `npm run soak -- [minutes]`. */
import assert from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createHost, hook, PlugpenError } from '../../host/index.ts';
import { ABUSES, writeAbuser, writeCounter } from './plugins.ts';
import { children, growthOf, sample } from './resources.ts';

const END = performance.now() + Number(process.argv[2] ?? 10) * 60_000;
const HANG_MS = 90_000;
const SAMPLE_MS = 3000;
const approval = { approve: () => true };

const root = mkdtempSync(path.join(tmpdir(), 'plugpen-soak-'));
const options = {
  dir: path.join(root, 'data'),
  hooks: { h: hook.filter<number>() },
  policy: { callers: { admin: { can: ['*'] as const, from: ['*'] } } },
  plugins: { abuser: { limits: { cpuMs: 200, timeoutMs: 2000, memoryMb: 32 } } },
};
const host = await createHost(options);
const admin = host.as('admin');
/** `highest` is the greatest count acknowledged in this `life`, which an uninstall ends. */
const counters = Array.from({ length: 49 }, (_, at) => ({
  name: `p${at}`,
  version: 1,
  life: 0,
  highest: 0,
}));
const tally = new Map<string, number>();
const samples: ReturnType<typeof sample>[] = [];
const pick = <T>(all: T[]) => all[Math.floor(Math.random() * all.length)]!;

for (const { name } of counters) await admin.install(writeCounter(root, name, 1), approval);
await admin.install(writeAbuser(root), approval);
const expected = ['INTERRUPTED', 'NOT_INSTALLED', 'DISABLED'];
await Promise.all([
  ...Array.from({ length: 8 }, () => repeat('write', 5, write, expected)),
  repeat('hook', 20, () => host.call('h', 0), expected),
  repeat('event', 50, () => host.emit('Soak.Tick', 1), expected),
  repeat('change', 1000, change, ['INTERRUPTED']),
  repeat('abuse', 3000, abuse),
  // All of them, or the age of the shared one, and with it the memory, would be left to chance.
  repeat('kill', 37_000, async () => children('runner').forEach(kill), []),
  repeat(
    'sample',
    SAMPLE_MS,
    async () => console.log(JSON.stringify((samples[samples.length] = sample()))),
    [],
  ),
]);
await host.close();
assert.deepEqual(children('runner'), [], 'A runner outlived the host.');

const reopened = await createHost(options);
for (const { name, highest } of counters) {
  assert(Number(await reopened.run(name, 'add')) > highest, `${name} lost a write.`);
}
await reopened.close();
rmSync(root, { recursive: true });
console.table(Object.fromEntries([...tally].sort()));
const growth = growthOf(samples);
console.table(growth);
assert(
  Object.values(growth).every(({ flat }) => flat),
  'A resource grew.',
);

/** Any failure is expected if there are no `codes`. */
async function repeat(
  what: string,
  pauseMs: number,
  task: () => Promise<unknown>,
  codes?: string[],
) {
  for (await sleep(pauseMs); performance.now() < END; await sleep(pauseMs)) {
    const hang = setTimeout(() => assert.fail(`A ${what} hangs.`), HANG_MS);
    const outcome = await task().then(
      () => 'done',
      (error) => {
        if (error instanceof PlugpenError && (codes?.includes(error.code) ?? true))
          return error.code;
        throw error;
      },
    );
    clearTimeout(hang);
    tally.set(`${what} ${outcome}`, (tally.get(`${what} ${outcome}`) ?? 0) + 1);
  }
}

function kill(pid: number) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has just ended by itself.
  }
}

async function write() {
  const counter = pick(counters);
  const { life, highest } = counter;
  const count = Number(await host.run(counter.name, 'add'));
  // An odd life is the time between an uninstall and the next install.
  if (life % 2 === 1 || life !== counter.life) return;
  assert(count > highest, `${counter.name} gave ${count} after ${highest}.`);
  counter.highest = Math.max(counter.highest, count);
}

async function change() {
  const counter = pick(counters);
  const { name } = counter;
  const folder = writeCounter(root, name, ++counter.version);
  if (counter.life % 2 === 0) {
    const kind = pick(['update', 'pause', 'reinstall']);
    if (kind === 'update') return admin.update(folder, approval);
    if (kind === 'pause') return admin.disable(name).then(() => admin.enable(name));
    counter.life++;
    await admin.uninstall(name);
  }
  await admin.install(folder, approval);
  return Object.assign(counter, { life: counter.life + 1, highest: 0 });
}

async function abuse() {
  if ((await host.info('abuser')).state === 'quarantined') await admin.enable('abuser');
  await host.run('abuser', pick(Object.keys(ABUSES)));
}
