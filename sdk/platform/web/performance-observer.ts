/** Observers of marks and measures, the only entries that a plugin has. */
import { checkFunction, codedError, invalidType } from '../node/common/errors.ts';
import { performance, type PerformanceEntry, watchers } from './performance.ts';
import { defineInterfaces, INTERNAL, requireInternal } from './webidl.ts';

type Callback = (list: PerformanceObserverEntryList, observer: PerformanceObserver) => void;

interface Options {
  entryTypes?: string[];
  type?: string;
  buffered?: boolean;
}

const SUPPORTED: readonly string[] = Object.freeze(['mark', 'measure']);
const warned = new Set<string>();

export class PerformanceObserverEntryList {
  readonly #entries: PerformanceEntry[];

  constructor(key: unknown, entries: PerformanceEntry[]) {
    requireInternal(key);
    this.#entries = entries.toSorted((a, b) => a.startTime - b.startTime);
  }

  getEntries(): PerformanceEntry[] {
    return [...this.#entries];
  }

  getEntriesByType(type: string): PerformanceEntry[] {
    return this.#entries.filter((entry) => entry.entryType === type);
  }

  getEntriesByName(name: string, type?: string): PerformanceEntry[] {
    const entries = type === undefined ? this.#entries : this.getEntriesByType(type);
    return entries.filter((entry) => entry.name === `${name}`);
  }
}

export class PerformanceObserver {
  static readonly supportedEntryTypes = SUPPORTED;
  readonly #callback: Callback;
  readonly #types = new Set<string>();
  #waiting: PerformanceEntry[] = [];

  constructor(callback: Callback) {
    checkFunction('callback', callback);
    this.#callback = callback;
  }

  observe(options: Options = {}): void {
    const types = typesOf(options).filter(checkSupported);
    if (options.entryTypes) this.#types.clear();
    for (const type of types) this.#types.add(type);
    watchers.add(this.#note);
    if (options.buffered && options.type)
      performance.getEntriesByType(options.type).forEach(this.#note);
  }

  disconnect(): void {
    watchers.delete(this.#note);
    this.#types.clear();
    this.#waiting = [];
  }

  takeRecords(): PerformanceEntry[] {
    return this.#waiting.splice(0);
  }

  readonly #note = (entry: PerformanceEntry): void => {
    if (!this.#types.has(entry.entryType)) return;
    if (this.#waiting.push(entry) === 1) setImmediate(() => this.#deliver());
  };

  #deliver(): void {
    const entries = this.#waiting.splice(0);
    if (entries.length > 0)
      this.#callback(new PerformanceObserverEntryList(INTERNAL, entries), this);
  }
}

defineInterfaces({ PerformanceObserver, PerformanceObserverEntryList });

function typesOf({ entryTypes, type }: Options): string[] {
  if (entryTypes === undefined) {
    if (type !== undefined) return [type];
    const message = 'The "options.entryTypes" or "options.type" argument must be specified.';
    throw codedError('ERR_MISSING_ARGS', message, TypeError);
  }
  if (type !== undefined) {
    const message = '"options.entryTypes" cannot be set together with "options.type".';
    throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
  }
  if (!Array.isArray(entryTypes)) throw invalidType('options.entryTypes', 'an array');
  return entryTypes;
}

/** Only warns: metrics libraries ask for `gc` as they start, and are useful without it. */
function checkSupported(type: string): boolean {
  if (SUPPORTED.includes(type)) return true;
  if (!warned.has(type))
    console.warn(
      `PerformanceObserver gets no "${type}" entries in a plugin, only marks and measures.`,
    );
  warned.add(type);
  return false;
}
