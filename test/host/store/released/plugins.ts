/** What the kept stores hold. A store is never made again, so add here and change nothing. */
import { actionPlugin } from '../../../support/host.ts';
import { packageFiles } from '../../../support/packages.ts';

export const SECRET_KEY = 'the key of the kept stores, and no other';

export const VALUES = {
  json: { list: [1, 'two', null, true], nested: { é: '😀' } },
  text: 'a string',
  typed: {
    date: new Date(86_400_000),
    map: new Map([[1n, new Set([/a/g, undefined, NaN])]]),
    bytes: new Uint8Array([0, 1, 255]),
    floats: new Float64Array([0.5]),
    error: new RangeError('kept'),
    long: 'x'.repeat(5000),
  },
  'key \0 with 😀': -0,
};

export const leaf = packageFiles({ name: 'leaf' }, { 'index.js': 'exports.word = "leaf";' });

export const base = actionPlugin('base', 'return "base";');

/** Its bundle uses a dependency, the SDK, a Node module, a top-level await and a source map. */
export const notes = (version: string) =>
  packageFiles(
    {
      name: 'notes',
      version,
      main: 'index.ts',
      dependencies: { leaf: '^1' },
      plugpen: {
        requires: { base: '^1' },
        hooks: { title: { after: ['base'] } },
        actions: { use: {}, about: {}, fetch: {}, fail: {} },
        events: ['App.*'],
        jobs: { yearly: { cron: '0 0 1 1 *', timezone: 'Europe/Berlin' }, once: {} },
        routes: ['GET /hello'],
        assets: 'assets',
        settings: { properties: { tone: { type: 'string' }, size: { default: 1 } } },
        userSettings: { properties: { theme: { type: 'string' } } },
        secrets: { key: { host: 'api.example.com', header: 'x-key' } },
        permissions: { storage: true, variables: 'write', network: ['api.example.com'] },
      },
    },
    {
      'assets/note.txt': `asset ${version}`,
      'index.ts': `import { word } from 'leaf';
        import { basename } from 'node:path';
        import { definePlugin } from 'plugpen/sdk';
        const version: string = await Promise.resolve(basename('/${version}'));
        export default definePlugin({
          hooks: { title: (text) => [text, word, version].join() },
          actions: {
            fail() { throw new Error('as asked'); },
            use: ([area, method, ...rest], ctx) =>
              (area === 'user' ? ctx.user.storage : ctx[area])[method](...rest),
            about: (_, ctx) => [ctx.settings, ctx.user.settings],
            fetch: async () => (await fetch('https://api.example.com/')).status,
          },
          events: { 'App.*': (event) => void (event.payload = 'heard') },
          jobs: { yearly() {}, once: (data, ctx) => ctx.storage.set('job', data) },
          routes: { 'GET /hello': () => new Response('hello') },
        });`,
    },
  );

export const paused = actionPlugin('paused', 'return "paused";');

export const runaway = actionPlugin('runaway', 'while (input); return "calm";');

export const gone = actionPlugin('gone', `return ctx.storage.update('n', (n = 0) => n + 1);`);
