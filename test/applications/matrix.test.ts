/** The packed library, installed from npm's configured registry into what users have. */
import { cpSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { satisfies } from 'semver';
import { expect, test } from 'vitest';
import { blocksOf } from '../docs/pages.ts';
import { tempDir } from '../support/packages.ts';
import { OPEN, useTarball } from './project.ts';

const project = useTarball();

/** The hooks come by `import` and the host by `require`. */
const BOTH_WAYS = `
  const { createHost, PlugpenError } = require('plugpen');
  const { createHandler } = require('plugpen/server');
  import('plugpen').then(async ({ hook, PlugpenError: Imported }) => {
    ${OPEN}
    const host = await open();
    const title = (await host.call('title', 'hi')) + (await host.call('side'));
    const error = await host.call('unknown').catch((error) => error);
    const classes = [Imported, PlugpenError, require('plugpen/sdk').PlugpenError, (await import('plugpen/sdk')).PlugpenError];
    const { status } = await createHandler(host)(new Request('http://localhost/'));
    await host.close();
    console.log(process.versions.node, title, classes.every((one) => error instanceof one), status);
  });`;

test.each([
  ['20.17.0', /^20\.17\.0 /],
  ['22', /^22\./],
  ['24', /^24\./],
  ['>=26', /^(2[6-9]|[3-9]\d)\./],
])('on Node %s, import and require give one Plugpen', async (range, version) => {
  const node = `node-linux-${process.arch}`;
  const { run } = await project({ 'main.cjs': BOTH_WAYS }, [`${node}@${range}`]);
  const said = await run(`node_modules/${node}/bin/node`, 'main.cjs');
  expect(said).toMatch(version);
  expect(said).toMatch(/ HI1<b>x<\/b> true 200$/);
});

test('no dependency that npm picks today needs a Node newer than 20.17', async () => {
  const { cwd } = await project({});
  const { packages } = JSON.parse(readFileSync(path.join(cwd, 'package-lock.json'), 'utf8'));
  const tooNew = Object.entries<any>(packages).filter(
    ([, { optional, engines }]) => !optional && !satisfies('20.17.0', engines?.node ?? '*'),
  );
  expect(tooNew.map(([name]) => name)).toEqual([]);
});

test('pnpm installs it without scripts', async () => {
  const { run, tarball } = await project(
    { 'app/main.cjs': BOTH_WAYS, 'app/package.json': '{}' },
    ['pnpm@10'],
    { install: false },
  );
  await run('node_modules/.bin/pnpm', '--dir', 'app', 'add', '--store-dir', '../store', tarball);
  expect(await run('node', 'app/main.cjs')).toMatch(/ HI1<b>x<\/b> true 200$/);
});

test('a TypeScript project that compiles to CommonJS has the types of every entry point', async () => {
  const source = `import { createHost } from 'plugpen';
    import { definePlugin } from 'plugpen/sdk';
    import { createHandler } from 'plugpen/server';
    import { loadPlugin } from 'plugpen/testing';
    // @ts-expect-error
    export const wrong = () => createHost({ dir: 1 });
    console.log([definePlugin, createHandler, loadPlugin].map((one) => typeof one).join());`;
  const { run } = await project({ 'main.ts': source }, ['typescript@5', '@types/node@20']);
  for (const [module, resolution] of [
    ['commonjs', 'node10'],
    ['node16', 'node16'],
  ]) {
    const flags = ['--module', module, '--moduleResolution', resolution, '--target', 'es2022'];
    await run('node_modules/.bin/tsc', 'main.ts', '--strict', '--skipLibCheck', ...flags);
    expect(await run('node', 'main.js')).toBe('function,function,function');
  }
});

test("under Jest's defaults, values, errors, requests, pages and fragments cross its realm", async () => {
  const files = {
    'p/package.json': JSON.stringify({
      name: 'p',
      version: '1.0.0',
      main: 'index.js',
      plugpen: {
        hooks: { side: {} },
        actions: { echo: {}, get: {}, fail: {} },
        routes: ['POST /'],
        settings: { type: 'object', properties: { tone: { type: 'string' } } },
        permissions: { storage: true, network: ['api.example.com'], services: ['twice'] },
      },
    }),
    'p/index.js': `export default {
      hooks: { side: () => '<b onclick="x">hi</b>' },
      actions: {
        echo: async (value, ctx) => (await ctx.storage.set('k', value), [await ctx.storage.get('k'), await ctx.services.twice(2), ctx.settings]),
        get: async () => (await fetch('https://api.example.com/', { method: 'POST', body: 'sent' })).text(),
        fail() { throw new Error('no'); },
      },
      routes: { 'POST /': async (request) => new Response(await request.text()) },
    };`,
    'p.test.js': `const { hook, PlugpenError } = require('plugpen');
      const { loadPlugin } = require('plugpen/testing');
      test('works', async () => {
        const plugin = await loadPlugin('./p', {
          hooks: { side: hook.display() },
          services: { twice: (number) => 2 * number },
          fetch: async (request) => new Response(await request.text()),
        });
        try {
          await plugin.configure({ tone: 'warm' });
          const value = { at: new Date(1), bytes: Uint8Array.of(1), map: new Map([[1, [2]]]) };
          expect(await plugin.run('echo', value)).toStrictEqual([value, 4, { tone: 'warm' }]);
          expect(await plugin.run('get')).toBe('sent');
          expect(await plugin.call('side')).toBe('<b>hi</b>');
          expect(await (await plugin.request('/', { method: 'POST', body: 'x' })).text()).toBe('x');
          const error = await plugin.run('fail').catch((error) => error);
          expect(error).toBeInstanceOf(PlugpenError);
          expect(error.cause.stack).toContain('index.js:');
          const admin = plugin.host.as('test');
          expect((await admin.ensure('./p', { settings: { tone: 'warm' } })).change).toBe('none');
          expect(await admin.sync(await admin.export())).toEqual([]);
          expect((await admin.audit()).map((entry) => entry.operation)).toEqual(['install', 'configure']);
        } finally {
          await plugin.close();
        }
      }, 120_000);`,
  };
  const { run } = await project(files, ['jest@30']);
  expect(JSON.parse(await run('node_modules/.bin/jest', '--json')).numPassedTests).toBe(1);
});

test('behind Fastify, a parsed body is used if it is passed on, and else nothing is done', async () => {
  const server = `import { writeFileSync } from 'node:fs';
    import Fastify from 'fastify';
    import { createHost, hook } from 'plugpen';
    import { createHandler, toNodeListener } from 'plugpen/server';
    ${OPEN}
    const host = await open();
    writeFileSync('token', (await host.as('admin').createToken('admin')).token);
    const app = Fastify();
    for (const basePath of ['/passed', '/lost']) {
      const listener = toNodeListener(createHandler(host, { basePath }));
      app.all(basePath + '/*', (request, reply) =>
        listener(request.raw, reply.hijack().raw, basePath === '/passed' ? request.body : undefined));
    }
    app.get('/state', async () => (await host.list())[0].state);
    await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });`;
  const { cwd, serve } = await project({ 'server.mjs': server }, ['fastify@5']);
  const url = await serve('server.mjs');
  const disable = async (base) => {
    const authorization = `Bearer ${readFileSync(path.join(cwd, 'token'))}`;
    const headers = { authorization, 'content-type': 'application/json' };
    const init = { method: 'POST', headers, body: '{"untilRestart":true}' };
    return (await fetch(`${url}${base}/api/plugins/counter/disable`, init)).json();
  };
  expect((await disable('/lost')).error.message).toMatch(/body/);
  expect(await (await fetch(`${url}/state`)).text()).toBe('enabled');
  expect(await disable('/passed')).toMatchObject({ state: 'disabled', untilRestart: true });
});

test("the manual's Next.js recipe works from the standalone folder alone", async () => {
  const recipe = blocksOf('docs/reference/frameworks.md', 'js', 'ts').flatMap(({ text }) => {
    const [, file] = /^\/\/ (\S+)\n/.exec(text) ?? [];
    return file ? [[file, text]] : [];
  });
  const title = `import { createHost, hook } from 'plugpen';
    ${OPEN}
    export const dynamic = 'force-dynamic';
    export const GET = async () => new Response(await (await open()).call('title', 'hi'));`;
  const files = { ...Object.fromEntries(recipe), 'app/title/route.js': title };
  const { cwd, run, serve } = await project(files, [
    'next@16',
    'react@19',
    'react-dom@19',
    'typescript@5',
    '@types/node@20',
    '@types/react@19',
  ]);
  await run('node_modules/.bin/next', 'build');
  const image = tempDir();
  cpSync(path.join(cwd, '.next/standalone'), image, { recursive: true, verbatimSymlinks: true });
  rmSync(path.join(cwd, 'node_modules'), { recursive: true });

  const url = await serve('server.js', image);
  expect(await (await fetch(`${url}/title`)).text()).toBe('HI1');
  const page = await fetch(`${url}/plugins/`);
  const [, script] = /<script [^>]*src="([^"]+)"/.exec(await page.text());
  const { headers } = await fetch(new URL(script, page.url));
  expect(headers.get('content-type')).toMatch(/javascript/);
  const refused = await fetch(`${url}/plugins/api/me`, { headers: { origin: url } });
  expect((await refused.json()).error.code).toBe('UNAUTHENTICATED');
});

test('inside a bundle it names the remedy, which works', async () => {
  const main = `import { createHost, hook } from 'plugpen';
    ${OPEN}
    open().then((host) => host.call('title', 'hi').finally(() => host.close()), (error) => error.hint).then(console.log);`;
  const { cwd, run } = await project({ 'main.js': main });
  const bundled = (format, external = []) => {
    const outfile = `out/main.${format === 'esm' ? 'mjs' : 'cjs'}`;
    const options = { absWorkingDir: cwd, entryPoints: ['main.js'], bundle: true, outfile };
    buildSync({ ...options, platform: 'node', format, external });
    return run('node', outfile);
  };
  expect(await bundled('cjs')).toContain('--external:plugpen');
  expect(await bundled('esm')).toContain('--external:plugpen');
  expect(await bundled('cjs', ['plugpen'])).toBe('HI1');
});
