/** The rows in which Plugpen meets its peers. */
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import {
  figure,
  pairedRatio,
  printHead,
  printRow,
  race,
  type Raced,
  raced,
  residentMb,
  timed,
} from './measure.ts';
import { bare } from './peers/bare.ts';
import { inProcess } from './peers/isolated-vm.ts';
import { quickjs } from './peers/quickjs.ts';
import { ses } from './peers/ses.ts';
import { worker } from './peers/worker.ts';
import { plugpen } from './plugpen.ts';
import { ARTICLE, type Call, type Contender, type Kind, SOURCES } from './work.ts';

const STARTS = 20;
/** A round must hold several of the full collections that large values cause. */
const LARGE = { unit: 1000, roundMs: 500 };
/** With `BENCH_PEERS=0`, only those that the ratios need. */
const contenders = async () => [
  await plugpen('Plugpen'),
  worker(),
  bare(),
  ...(process.env.BENCH_PEERS === '0'
    ? []
    : [await plugpen('own process', { isolation: 'process' }), ses(), inProcess(), quickjs()]),
];
const ratios: string[][] = [];

function print(title: string, all: Contender[], timings: Record<string, Raced>, unit = 1) {
  const cell = ({ name }: Contender) =>
    timings[name]
      ? `${figure(timings[name].median / unit)} (${figure(timings[name].p99 / unit)})`
      : '';
  printRow(title, ...all.map(cell));
  const [own, base, floor] = all.map(({ name }) => timings[name]!);
  const [work] = title.split(/, [µm]s/);
  ratios.push([work!, pairedRatio(own!, base!), pairedRatio(floor!, base!)]);
  if (!title.startsWith('One call')) return;
  ratios.push(['Its p99', pairedRatio(own!, base!, 'p99'), pairedRatio(floor!, base!, 'p99')]);
}

interface Row {
  kind?: Kind;
  plugins?: number;
  inFlight?: number;
  value: unknown;
  expected?: unknown;
  unit?: number;
  roundMs?: number;
}

const calls =
  ({ kind = 'filter', plugins = 1, inFlight = 1, value, expected = value, unit, roundMs }: Row) =>
  async (title: string, all: Contender[]) => {
    const tasks = {};
    for (const contender of all) {
      if (value instanceof Uint8Array && !contender.passesBytes) continue;
      const call = await contender.prepare(kind, plugins);
      assert.deepEqual(await call(value), expected);
      tasks[contender.name] =
        inFlight === 1
          ? () => call(value)
          : () => Promise.all(Array.from({ length: inFlight }, () => call(value)));
    }
    // The three that the ratios compare race by themselves, so that their rounds lie close together.
    const entries = Object.entries<() => unknown>(tasks);
    const timings = {};
    Object.assign(timings, await race(Object.fromEntries(entries.slice(0, 3)), inFlight, roundMs));
    Object.assign(timings, await race(Object.fromEntries(entries.slice(3)), inFlight));
    print(title, all, timings, unit);
  };

async function starts(title: string, all: Contender[]) {
  const waiting = new Map<Contender, Call[]>(all.map((contender) => [contender, []]));
  for (const [contender, prepared] of waiting) {
    for (let index = 0; index <= STARTS; index++)
      prepared.push(await contender.prepare('filter', 1));
    await prepared.pop()!(ARTICLE);
  }
  const samples = new Map(all.map((contender) => [contender, [] as number[]]));
  for (let index = 0; index < STARTS; index++) {
    for (const [contender, prepared] of waiting)
      samples.get(contender)!.push(await timed(() => prepared[index]!(ARTICLE)));
  }
  print(
    title,
    all,
    Object.fromEntries(
      [...samples].map(([{ name }, times]) => [name, raced(times.map((time) => [time]))]),
    ),
    1000,
  );
}

async function memory(title: string, all: Contender[]) {
  const cells = [];
  for (const contender of all) {
    const [first, rest] = [
      await contender.prepare('filter', 1),
      await contender.prepare('filter', STARTS),
    ];
    await first(ARTICLE);
    gc!();
    const before = residentMb(await contender.pids());
    await rest(ARTICLE);
    cells.push(figure((residentMb(await contender.pids()) - before) / STARTS));
  }
  printRow(title, ...cells);
}

/** Memory comes first, before freed pages of this process can hide what a peer takes. */
const ROWS = {
  'Memory of a plugin, MB': memory,
  'One call, 1 KB, µs': calls({ value: ARTICLE, expected: { ...ARTICLE, seen: 1 } }),
  'Chain of 10, µs': calls({ plugins: 10, value: ARTICLE, expected: { ...ARTICLE, seen: 10 } }),
  '64 in flight, µs each': calls({
    inFlight: 64,
    value: ARTICLE,
    expected: { ...ARTICLE, seen: 1 },
  }),
  '1 MB of text, ms': calls({ value: randomBytes(2 ** 19).toString('hex'), ...LARGE }),
  '1 MB of bytes, ms': calls({ value: new Uint8Array(randomBytes(2 ** 20)), ...LARGE }),
  'CPU-bound code, ms': calls({
    kind: 'crunch',
    value: 40,
    expected: new Function(`return ${SOURCES.crunch}`)()(40),
    unit: 1000,
  }),
  'Start to first result, ms': starts,
};

export async function sideBySide(chosen: (title: string) => boolean) {
  let headed = false;
  for (const [title, run] of Object.entries(ROWS).filter(([name]) => chosen(name))) {
    const all = await contenders();
    if (!headed) printHead('Median (p99)', ...all.map(({ name }) => name));
    headed = true;
    await run(title, all);
    for (const contender of all) await contender.close();
  }
  if (ratios.length > 0) printHead('Over worker + comlink', 'Plugpen', 'The bare mechanism');
  for (const row of ratios) printRow(...row);
}
