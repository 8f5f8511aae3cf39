/** What this process and its children hold. Linux only. */
import { readdirSync, readFileSync } from 'node:fs';
import { summarize } from '../bench/measure.ts';

/** How far the median of the last third may pass that of the middle third: a share, and a constant. */
const SLACK = { share: 0.15, units: 2 };
/** The heap is measured after a collection, so it is steady enough to show a slow leak. */
const HEAP_SLACK = { share: 0, units: 1 };

export function children(commandPart = '') {
  return readdirSync('/proc')
    .filter((pid) => new RegExp(`^PPid:\\s+${process.pid}$`, 'm').test(read(pid, 'status')))
    .filter((pid) => read(pid, 'cmdline').includes(commandPart))
    .map(Number);
}

export function sample() {
  globalThis.gc!();
  const all = children();
  const { heapUsed, rss } = process.memoryUsage();
  const childKb = all.reduce(
    (sum, pid) => sum + Number(/^VmRSS:\s*(\d+)/m.exec(read(pid, 'status'))?.[1] ?? 0),
    0,
  );
  return {
    heapMb: Number((heapUsed / 2 ** 20).toFixed(1)),
    residentMb: Math.round(rss / 2 ** 20),
    childrenMb: Math.round(childKb / 1024),
    descriptors: readdirSync('/proc/self/fd').length,
    processes: all.length,
  };
}

/** The first third is left out, as warm-up. */
export function growthOf(samples: Record<string, number>[]) {
  const third = Math.floor(samples.length / 3);
  return Object.fromEntries(
    Object.keys(samples[0]!).map((name) => {
      const median = (part) => summarize(part.map((one) => one[name])).median;
      const [middle, last] = [median(samples.slice(third, -third)), median(samples.slice(-third))];
      const { share, units } = name === 'heapMb' ? HEAP_SLACK : SLACK;
      return [name, { middle, last, flat: last <= middle * (1 + share) + units }];
    }),
  );
}

/** Empty for a process that has just ended, and for an entry that is no process. */
function read(pid: number | string, file: string) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}
