/** `plugpen/globals`: TypeScript's types of a Web worker, cut down to what the sandbox has. */
import { readFile } from 'node:fs/promises';
import { nodeGlobals } from '../sdk/platform/node.ts';
import { webGlobals } from '../sdk/platform/web.ts';
import { noticesFor } from './notices.ts';

const COMPILER = `node_modules/@typescript/typescript-${process.platform}-${process.arch}`;
const WORKER_TYPES = `${COMPILER}/lib/lib.webworker.d.ts`;
const BUFFER_TYPES = 'node_modules/buffer/index.d.ts';

/** What the guest installs itself, outside the platform's units. */
const GUEST_GLOBALS = [
  'console',
  'queueMicrotask',
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
];

/** The globals that a worker lacks, or has in another shape. */
const OWN_TYPES: Record<string, string> = {
  self: 'typeof globalThis',
  global: 'typeof globalThis',
  navigator:
    "Pick<WorkerNavigator, 'userAgent' | 'platform' | 'hardwareConcurrency' | 'language' | 'languages'>",
  Navigator: '{ prototype: typeof navigator }',
  Buffer: "typeof import('./buffer.js').Buffer",
  setImmediate: '<A extends unknown[]>(run: (...args: A) => void, ...args: A) => unknown',
  clearImmediate: '(immediate: unknown) => void',
  process: `{
    readonly browser: true;
    readonly env: Record<string, string | undefined>;
    readonly platform: string;
    readonly version: string;
    readonly versions: Record<string, string | undefined>;
    readonly stdout: { write(text: string | Uint8Array): boolean };
    readonly stderr: { write(text: string | Uint8Array): boolean };
    readonly hrtime: { (since?: [number, number]): [number, number]; bigint(): bigint };
    nextTick<A extends unknown[]>(run: (...args: A) => void, ...args: A): void;
}`,
};

/** A top-level value, on one line or as a block, with its comment. */
const DECLARATION =
  /^(?:\/\*\*(?:(?!\*\/)[^])*\*\/\n)?declare (?:var|function) (\w+)(?:.*\{\n[^]*?^\};|.*)\n/gm;

/** The text of each file, by its name. */
export async function globalTypes(): Promise<Map<string, string>> {
  const units = Object.values({ ...webGlobals, ...nodeGlobals }).flat();
  const wanted = [...units, ...GUEST_GLOBALS].filter((name) => !(name in OWN_TYPES));
  const worker = (await readFile(WORKER_TYPES, 'utf8'))
    .replaceAll('\r\n', '\n')
    .replace(DECLARATION, (text, name: string) => (wanted.includes(name) ? text : ''));
  const own = Object.entries(OWN_TYPES).map(([name, type]) => `declare var ${name}: ${type};`);
  const index = [
    '// Changed for Plugpen: only the globals of its sandbox are declared.',
    worker,
    ...own,
    "type Buffer = import('./buffer.js').Buffer;\n",
  ];
  return new Map([
    ['index.d.ts', index.join('\n')],
    ['buffer.d.ts', await readFile(BUFFER_TYPES, 'utf8')],
    ['THIRD-PARTY-NOTICES.txt', await noticesFor(['node_modules/typescript', BUFFER_TYPES])],
  ]);
}
