import { expect } from 'vitest';
import { type Outcome, plugpen } from '../../support/cli.ts';
import { type Files, packageFiles, writeFolder } from '../../support/packages.ts';

const ACTIONS = ['echo', 'types', 'nothing', 'fail', 'shout', 'wait', 'big', 'count'];

const CODE = String.raw`
  const NASTY = 'a\x1b[2J\x9b\x07\r\u202e\nforged';
  export default {
    hooks: {
      double(n) { if (n < 0) throw new Error('negative'); return n * 2; },
    },
    actions: {
      echo: (input) => input,
      types: () => ({
        map: new Map([[1, new Set([2n])]]), bytes: new Uint8Array([104, 105]), date: new Date(0),
        floats: new Float32Array([0.5]), pattern: /a/g, error: new TypeError('no'),
        gone: undefined, list: [undefined, NaN],
      }),
      nothing() {},
      fail: function explode() { throw new Error(NASTY); },
      shout() { console.warn(NASTY); return { [NASTY]: NASTY }; },
      wait() { console.log('waiting'); return new Promise((end) => setTimeout(end, 9000)); },
      big: () => 'x'.repeat(2_000_000),
      count: (_, ctx) => ctx.storage.update('n', (n = 0) => n + 1),
    },
  };`;

/** The folder of a plugin named `sample`, with a hook, storage, and hostile texts. */
export function samplePlugin(): string {
  const nasty = 'a\x1b[2J\x9b\x07\r\u202e\nforged';
  const manifest = {
    name: 'sample',
    main: 'index.js',
    description: nasty,
    plugpen: {
      hooks: { double: {} },
      actions: Object.fromEntries(ACTIONS.map((name) => [name, { title: nasty }])),
      permissions: { storage: true },
    },
  };
  return writeFolder(packageFiles(manifest, { 'index.js': CODE }));
}

/** A working folder in which `sample` is installed. */
export async function projectWithSample(files: Files = {}): Promise<string> {
  const cwd = writeFolder(files);
  expect(await plugpen(cwd, ['install', samplePlugin(), '--yes'])).toMatchObject({ status: 0 });
  return cwd;
}

export function resultOf(outcome: Outcome) {
  expect(outcome.status, outcome.stderr).toBe(0);
  return JSON.parse(outcome.stdout);
}

/** The error that a command run with --json printed. */
export function errorOf(outcome: Outcome) {
  expect(outcome.status).toBeGreaterThan(0);
  return JSON.parse(outcome.stdout).error;
}
