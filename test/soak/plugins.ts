import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const ABUSES = {
  loop: '() => { for (;;); }',
  microtasks: 'async () => { for (;;) await 0; }',
  heap: '() => { for (const all = []; ; ) all.push(new Array(1e5).fill(0.5)); }',
  hugeArray: '() => new Array(3e7).fill(1).length',
  hang: '() => new Promise(() => {})',
  timers: '() => { for (;;) setInterval(() => {}, 1); }',
};

/** Counts in storage, and has a hook, an event handler and a job. */
export function writeCounter(root: string, name: string, version: number) {
  const plugpen = {
    actions: { add: {} },
    hooks: { h: {} },
    events: ['Soak.*'],
    jobs: { tick: { cron: '*/20 * * * * *' } },
    permissions: { storage: true },
  };
  const code = `{
    actions: { add: (_, ctx) => ctx.storage.update('n', (n = 0) => n + 1) },
    hooks: { h: (value) => value + 1 },
    events: { 'Soak.*'() {} },
    jobs: { tick: (_, ctx) => ctx.storage.set('ticked', Date.now()) },
    migrate: ({ from }, ctx) => ctx.storage.set('from', from),
  }`;
  return write(root, { name, version: `${version}.0.0`, plugpen }, code);
}

export function writeAbuser(root: string) {
  const actions = Object.fromEntries(Object.keys(ABUSES).map((name) => [name, {}]));
  const code = Object.entries(ABUSES).map(([name, abuse]) => `${name}: ${abuse}`);
  return write(
    root,
    { name: 'abuser', version: '1.0.0', plugpen: { actions } },
    `{ actions: { ${code.join()} } }`,
  );
}

function write(root: string, manifest, definition: string) {
  const folder = path.join(root, manifest.name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  writeFileSync(path.join(folder, 'index.js'), `export default ${definition};`);
  return folder;
}
