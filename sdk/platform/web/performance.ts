/** User timing, on the same clock as `Date.now`: plugins get none finer than a millisecond. */
import { defineInterfaces, INTERNAL, isObject, requireInternal } from './webidl.ts';

type Moment = string | number;

interface MeasureOptions {
  start?: Moment;
  end?: Moment;
  duration?: number;
  detail?: unknown;
}

const clock = Date.now;
// Packages take a time of 0 for one that was never set.
const timeOrigin = clock() - 1;
let latest = 0;
let entries: PerformanceEntry[] = [];

/** Each is told of every new entry. */
export const watchers = new Set<(entry: PerformanceEntry) => void>();

export class PerformanceEntry {
  readonly name: string;
  readonly entryType: string;
  readonly startTime: number;
  readonly duration: number;
  readonly detail: unknown;

  constructor(key: unknown, fields: Omit<PerformanceEntry, 'toJSON'>) {
    requireInternal(key);
    this.name = `${fields.name}`;
    this.entryType = fields.entryType;
    this.startTime = fields.startTime;
    this.duration = fields.duration;
    this.detail = fields.detail === undefined ? null : structuredClone(fields.detail);
  }

  toJSON(): object {
    return { ...this };
  }
}

export class PerformanceMark extends PerformanceEntry {
  constructor(name: string, options?: { startTime?: number; detail?: unknown }) {
    const startTime = timeOf(Number(options?.startTime ?? now()));
    super(INTERNAL, { name, entryType: 'mark', startTime, duration: 0, detail: options?.detail });
  }
}

export class PerformanceMeasure extends PerformanceEntry {}

export class Performance {
  constructor(key?: unknown) {
    requireInternal(key);
  }

  get timeOrigin(): number {
    return timeOrigin;
  }

  now(): number {
    return now();
  }

  mark(...args: ConstructorParameters<typeof PerformanceMark>): PerformanceEntry {
    return record(new PerformanceMark(...args));
  }

  measure(name: string, from?: Moment | MeasureOptions, to?: Moment): PerformanceEntry {
    const options: MeasureOptions = isObject(from) ? from : { start: from };
    const { start, end = to, duration: given, detail } = options;
    let startTime = timeOf(start ?? 0);
    let endTime = timeOf(end ?? now());
    if (given !== undefined && start === undefined) startTime = endTime - given;
    else if (given !== undefined) endTime = startTime + given;
    const fields = { name, entryType: 'measure', startTime, duration: endTime - startTime, detail };
    return record(new PerformanceMeasure(INTERNAL, fields));
  }

  getEntries(): PerformanceEntry[] {
    return entries.toSorted((a, b) => a.startTime - b.startTime);
  }

  getEntriesByType(type: string): PerformanceEntry[] {
    return this.getEntries().filter((entry) => matches(entry, type));
  }

  getEntriesByName(name: string, type?: string): PerformanceEntry[] {
    return this.getEntries().filter((entry) => matches(entry, type, `${name}`));
  }

  clearMarks(name?: string): void {
    entries = entries.filter((entry) => !matches(entry, 'mark', name));
  }

  clearMeasures(name?: string): void {
    entries = entries.filter((entry) => !matches(entry, 'measure', name));
  }

  toJSON(): object {
    return { timeOrigin };
  }
}

defineInterfaces({ Performance, PerformanceEntry, PerformanceMark, PerformanceMeasure });

export const performance = new Performance(INTERNAL);

/** Never goes back, even if the system's clock does. */
function now(): number {
  return (latest = Math.max(latest, clock() - timeOrigin));
}

function timeOf(moment: Moment): number {
  if (typeof moment === 'number') {
    if (moment >= 0) return moment;
    throw new TypeError(`${moment} is not a valid time.`);
  }
  const mark = entries.findLast((entry) => matches(entry, 'mark', moment));
  if (!mark) throw new DOMException(`The "${moment}" mark has not been set.`, 'SyntaxError');
  return mark.startTime;
}

function record(entry: PerformanceEntry): PerformanceEntry {
  entries.push(entry);
  for (const watcher of watchers) watcher(entry);
  return entry;
}

function matches(entry: PerformanceEntry, type = entry.entryType, name = entry.name): boolean {
  return entry.entryType === type && entry.name === name;
}
