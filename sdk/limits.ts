import type { ValueLimits } from './codec/encoded.ts';

/**
 * What one plugin may use. For the defaults, and what happens past each, see
 * docs/reference/security.md#limits.
 */
export interface Limits {
  /** The heap and the memory outside it (buffers, WebAssembly, Intl) together. */
  memoryMb: number;
  /** CPU time of one call, and of one burst of background work. */
  cpuMs: number;
  /** The share of one core that work outside any call, such as timers, may keep using. */
  backgroundCpuPercent: number;
  /** Wall time of one call. */
  timeoutMs: number;
  /** The size of its keys and values, as stored. */
  storageMb: number;
  /** How many keys it may store. */
  storageKeys: number;
  /** The size of one value going into or out of the plugin. */
  valueMb: number;
  /** How deep the arrays and objects of one value may nest. */
  valueDepth: number;
  /** Requests to the host that are served at once. Further ones wait inside the plugin. */
  hostCalls: number;
  /** Timers that are pending at once. */
  timers: number;
  /** Logs and stray errors. More than this is dropped, with a warning. */
  logKbPerSecond: number;
  /** Calls that are in the isolate at once. Further ones wait in the host. */
  concurrentCalls: number;
  /** Calls to the plugin that are waiting or running. */
  queuedCalls: number;
  /** How deep calls, services and events may nest, one causing the next. */
  callDepth: number;
  /** Events that the plugin emits. Past this, `ctx.emit` fails. */
  eventsPerSecond: number;
  /** Jobs that are scheduled and have not run. */
  jobs: number;
  /** Network requests that are open at once. Further ones wait inside the plugin. */
  fetches: number;
  /** The size of one request's body, and of one response's after decompression. */
  fetchMb: number;
  /** From the start of a request to the end of its response. */
  fetchTimeoutMs: number;
  /** WebSockets that are open at once. */
  sockets?: number;
}

export const defaultLimits: Limits = {
  memoryMb: 128,
  cpuMs: 1000,
  backgroundCpuPercent: 25,
  timeoutMs: 10_000,
  storageMb: 16,
  storageKeys: 100_000,
  valueMb: 4,
  valueDepth: 128,
  hostCalls: 128,
  timers: 10_000,
  logKbPerSecond: 64,
  concurrentCalls: 256,
  queuedCalls: 10_000,
  callDepth: 16,
  eventsPerSecond: 200,
  jobs: 10_000,
  fetches: 16,
  fetchMb: 32,
  fetchTimeoutMs: 30_000,
  sockets: 16,
};

export const MB = 2 ** 20;

/** The longest log line, error message or stack. The rest is cut off. */
export const MAX_TEXT_LENGTH = 8192;

export function valueLimits(limits: Limits): ValueLimits {
  return { size: Math.floor(limits.valueMb * MB), depth: limits.valueDepth };
}

/** For the arguments and results of capabilities, which wrap values in a little more. */
export function envelopeLimits(limits: Limits): ValueLimits {
  const { size, depth } = valueLimits(limits);
  return { size: size + 16_384, depth: depth + 4 };
}

/** The total size of the requests to the host that are served at once. */
export function hostCallsSize(limits: Limits): number {
  return 2 * envelopeLimits(limits).size;
}

/** The number of requests at once that no guest passes: `hostCalls` at each depth of nesting. */
export function hostCallsCeiling(limits: Limits): number {
  return limits.hostCalls * (limits.callDepth + 1);
}
