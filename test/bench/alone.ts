/** The rows that have no peer, or another one. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { insertBundle, readBundleFacts, readCode } from '../../host/store/bundles.ts';
import { insertPlugin, readRecords } from '../../host/store/plugins.ts';
import { createSpace } from '../../host/store/spaces.ts';
import { openStore } from '../../host/store/store.ts';
import { figure, printHead, printRow, race, residentMb, summarize, timed } from './measure.ts';
import { folder, openHost } from './plugpen.ts';
import { ARTICLE, SOURCES } from './work.ts';

const ms = (microseconds: number) => `${figure(microseconds / 1000)} ms`;
const us = (microseconds: number) => `${figure(microseconds)} µs`;

async function noHandler() {
  const { host } = await openHost();
  const thousand = async () => {
    for (let index = 0; index < 1000; index++) await host.call('h0', ARTICLE);
  };
  const { call } = await race({ call: thousand }, 1000);
  await host.close();
  return us(call!.median);
}

async function growth() {
  const { host, addFilter } = await openHost({ limits: { valueMb: 12 } });
  await addFilter('p', 'h0', SOURCES.filter);
  const values = {
    text1: 'x'.repeat(2 ** 20),
    text10: 'x'.repeat(10 * 2 ** 20),
    bytes1: new Uint8Array(2 ** 20),
    bytes10: new Uint8Array(10 * 2 ** 20),
  };
  const times = await race(
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [name, () => host.call('h0', value)]),
    ),
  );
  await host.close();
  return ['text', 'bytes']
    .map((kind) => `${kind} ${ms(times[`${kind}1`]!.median)} and ${ms(times[`${kind}10`]!.median)}`)
    .join('; ');
}

/** A store with one plugin on `h0`, and copies of another on `h1` up to `count`. Installing each would take minutes. */
async function storeOf(count: number) {
  const dir = folder();
  const { host, addFilter } = await openHost({ dir });
  for (const on of ['h0', 'h1']) await addFilter(on, on, SOURCES.filter);
  await host.close();
  const store = await openStore(dir);
  await store.database.transaction(async (sql) => {
    const { bundle } = (await readRecords(sql))[1]!;
    const facts = await readBundleFacts(sql, bundle);
    const code = await readCode(sql, bundle);
    for (let index = 2; index < count; index++) {
      const name = `copy-${index}`;
      const id = await insertBundle(
        sql,
        { ...facts, code, manifest: { ...facts.manifest, name } },
        facts.handlers,
      );
      await insertPlugin(sql, name, id, await createSpace(sql, name, '1.0.0'));
    }
  });
  await store.close();
  return dir;
}

async function thousand() {
  const dir = await storeOf(1000);
  const openings = [];
  for (let round = 0; round < 7; round++) {
    let opened;
    openings.push(await timed(async () => (opened = await openHost({ dir }))));
    assert.ok((await opened.host.stats()).every(({ pid }) => !pid));
    await opened.host.close();
  }
  const [few, many] = [
    (await openHost({ dir: await storeOf(10) })).host,
    (await openHost({ dir })).host,
  ];
  const times = await race({
    few: () => few.call('h0', ARTICLE),
    many: () => many.call('h0', ARTICLE),
  });
  assert.equal((await many.call('h1', ARTICLE)).seen, 999);
  const pids = (await many.stats()).map(({ pid }) => pid!);
  assert.ok(pids.every(Boolean));
  const each = residentMb([...new Set(pids)]) / 1000;
  await Promise.all([few.close(), many.close()]);
  return `\`createHost\` ${ms(summarize(openings).median)}; a call ${us(times.many!.median)}, against ${us(times.few!.median)} with 10; all resident, ${figure(each)} MB each`;
}

async function storage() {
  const { host, addFilter } = await openHost();
  await addFilter('plain', 'h0', SOURCES.filter);
  await addFilter(
    'get',
    'h1',
    `async (value, { storage }) => { if (value) await storage.set('k', value); else for (let i = 0; i < 20; i++) await storage.get('k'); }`,
  );
  await addFilter(
    'set',
    'h2',
    `async (value, { storage }) => { await Promise.all(Array.from({ length: 64 }, (_, i) => storage.set('k' + i, value))); }`,
  );
  await host.call('h1', ARTICLE);
  const times = await race({
    plain: () => host.call('h0', ARTICLE),
    get: () => host.call('h1', 0),
    set: () => host.call('h2', ARTICLE),
  });
  await host.close();
  const [plain, get] = [times.plain!.median, (times.get!.median - times.plain!.median) / 20];
  return `get ${us(get)}, or ${(get / plain).toFixed(2)} plain calls; 64 at once, ${figure(64e6 / times.set!.median)} sets a second`;
}

async function cpuBound() {
  const { host, addFilter } = await openHost();
  await addFilter('p', 'h0', SOURCES.crunch);
  const plain = new Function(`return ${SOURCES.crunch}`)();
  const times = await race({ plain: () => plain(40), sandboxed: () => host.call('h0', 40) });
  await host.close();
  return `${ms(times.sandboxed!.median)} against ${ms(times.plain!.median)}: ${(times.sandboxed!.median / times.plain!.median).toFixed(2)}x`;
}

async function install() {
  const dependencies = { cheerio: '1.2.0', marked: '15.0.12', 'sanitize-html': '2.17.0' };
  const source = `import { load } from 'cheerio'; import { marked } from 'marked'; import clean from 'sanitize-html';
    export default { actions: { go: (text) => load(clean(marked.parse(text))).text() } };`;
  const samples = { ownCold: [], ownWarm: [], npmCold: [], npmWarm: [] } as Record<
    string,
    number[]
  >;
  for (let round = 0; round < 3; round++) {
    const { host, install: add } = await openHost();
    const cache = folder();
    for (const state of ['Cold', 'Warm']) {
      samples[`own${state}`]!.push(
        await timed(() =>
          add(state.toLowerCase(), source, { actions: { go: {} } }, { dependencies }),
        ),
      );
      const cwd = folder({ 'package.json': JSON.stringify({ dependencies }), 'index.js': source });
      const withNpm = () => {
        execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--cache', cache], {
          cwd,
          stdio: 'ignore',
        });
        buildSync({
          entryPoints: [path.join(cwd, 'index.js')],
          bundle: true,
          platform: 'node',
          write: false,
        });
      };
      samples[`npm${state}`]!.push(await timed(withNpm));
      rmSync(cwd, { recursive: true });
    }
    await host.close();
  }
  const median = (name: string) => ms(summarize(samples[name]!).median);
  return `cold ${median('ownCold')} against ${median('npmCold')}; warm ${median('ownWarm')} against ${median('npmWarm')}`;
}

const ROWS = {
  'A hook with no handler': noHandler,
  '1 MB and 10 MB': growth,
  '1,000 installed': thousand,
  'Storage of 1 KB values': storage,
  'CPU-bound code against plain Node': cpuBound,
  'Install against `npm install` + esbuild': install,
};

export async function alone(chosen: (title: string) => boolean) {
  const rows = Object.entries(ROWS).filter(([title]) => chosen(title));
  if (rows.length > 0) printHead('Work', 'Median');
  for (const [title, run] of rows) printRow(title, await run());
}
