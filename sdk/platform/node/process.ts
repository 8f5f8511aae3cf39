/** An inert `process`. Every answer is fixed, so none tells anything of the machine. */
import EventEmitter from 'node:events';
import { runDetached, session, withStores } from '../../guest/core.ts';
import { denied } from './common/denied.ts';
import { checkFunction } from './common/errors.ts';
import { withLazy } from './common/lazy.ts';

type Stdio = typeof import('./stdio.ts');

const NODE_VERSION = '24.0.0';

const startedAt = Date.now();
let ticks: (() => unknown)[] = [];
let draining = false;

const members = {
  // Many packages look here to choose their half. See also registry/bundle/browser.ts.
  ...(session.setup.asNode
    ? { title: 'node', release: { name: 'node' }, [Symbol.toStringTag]: 'process' }
    : { title: 'plugpen', release: { name: 'plugpen' }, browser: true }),
  versions: { node: NODE_VERSION },
  version: `v${NODE_VERSION}`,
  platform: 'linux',
  arch: 'x64',
  env: {},
  argv: ['plugpen', '/index.js'],
  argv0: 'plugpen',
  execArgv: [],
  execPath: '/plugpen',
  pid: 1,
  ppid: 0,
  exitCode: undefined,
  features: {},
  config: { variables: {} },
  cwd: (): string => '/',
  umask: (): number => 0o22,
  uptime: (): number => (Date.now() - startedAt) / 1000,
  hrtime: Object.assign(hrtime, { bigint: (): bigint => BigInt(nanoseconds()) }),
  memoryUsage: Object.assign(
    () => ({ rss: 0, heapTotal: 0, heapUsed: 0, external: 0, arrayBuffers: 0 }),
    { rss: (): number => 0 },
  ),
  cpuUsage: () => ({ user: 0, system: 0 }),
  nextTick,
  emitWarning(warning: unknown, type?: unknown): void {
    const label = typeof type === 'string' ? type : 'Warning';
    console.warn(warning instanceof Error ? String(warning) : `${label}: ${String(warning)}`);
  },
  getBuiltinModule(name: string): unknown {
    const { isBuiltin, createRequire } = require('node:module') as typeof import('node:module');
    return isBuiltin(name) ? createRequire('/')(name) : undefined;
  },
  ...denied('process', 'exit', 'exit abort kill'),
  ...denied('process', 'files', 'chdir'),
  ...denied('process', 'native', 'binding dlopen'),
};

export const process = withLazy(Object.assign(new EventEmitter(), members), {
  stdin: () => (require('./stdio.ts') as Stdio).stdin,
  stdout: () => (require('./stdio.ts') as Stdio).stdout,
  stderr: () => (require('./stdio.ts') as Stdio).stderr,
});

/** @alias The module is the same object as the global. */
export default process;

/** All ticks, and those that they add, run in one microtask, which streams rely on. */
function nextTick(callback: (...args: unknown[]) => unknown, ...args: unknown[]): void {
  checkFunction('callback', callback);
  ticks.push(withStores(() => callback(...args)));
  if (draining) return;
  draining = true;
  void Promise.resolve().then(drain);
}

function drain(): void {
  while (ticks.length > 0) {
    const batch = ticks;
    ticks = [];
    for (const tick of batch) runDetached(tick);
  }
  draining = false;
}

function hrtime([seconds, rest]: [number, number] = [0, 0]): [number, number] {
  const elapsed = nanoseconds() - seconds * 1e9 - rest;
  return [Math.floor(elapsed / 1e9), elapsed % 1e9];
}

function nanoseconds(): number {
  return Math.round(performance.now() * 1e6);
}
