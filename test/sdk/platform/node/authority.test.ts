import { builtinModules } from 'node:module';
import { expect, test } from 'vitest';
import { failure, startAction } from '../../../support/host.ts';
import { expectSameAsNode, startIsolate } from './compare.ts';

test("every one of Node's public modules loads, with and without the prefix", async () => {
  const { run } = await startIsolate('module');
  for (const name of builtinModules.filter((name) => !/^(_|node:)/.test(name))) {
    const same = `!!require('${name}') && require('${name}') === require('node:${name}')`;
    expect.soft(await run(same).catch(String), name).toBe(true);
  }
  expect(await run(`code(() => require('plugpen/sdk'))`)).toBe('MODULE_NOT_FOUND');
});

test('default and named imports give the same module', async () => {
  const top = `import util, { inspect } from 'util'; import { EventEmitter } from 'node:events';
    import * as path from 'node:path'; import { readFileSync } from 'fs';`;
  const body = `if (input) readFileSync('a');
    return [util.inspect === inspect, new EventEmitter().emit('a'), path.sep, global === globalThis];`;
  const { go } = await startAction(body, {}, { top });
  expect(await go()).toEqual([true, false, '/', true]);
  const error = await failure(go(true));
  expect(error.code).toBe('PERMISSION_DENIED');
  expect(error.message).toMatch(/readFileSync of node:fs.*ctx\.storage/);
});

test('a denial advises what can be done instead, and never a permission that does not exist', async () => {
  const top = `import fs from 'fs'; import http from 'http'; import net from 'net';
    import { execSync } from 'child_process'; import vm from 'vm';`;
  const body = `await [fs.readFileSync, fs.promises.readFile, http.setGlobalProxyFromEnv, http.createServer,
    net.connect, execSync, vm.runInThisContext, process.exit][input]()`;
  const { go } = await startAction(body, {}, { top });
  const advice = [
    'storage',
    'storage',
    'fetch',
    'route',
    'sockets',
    'programs',
    'Import',
    'Return',
  ];
  for (const [at, word] of advice.entries()) expect((await failure(go(at))).hint).toContain(word);
});

test('modules that need authority bear what packages do while loading', () =>
  expectSameAsNode('fs http https net util', [
    `[http.STATUS_CODES[404], http.METHODS.includes('GET'), fs.constants.R_OK, fs.existsSync('/no/such/file')]`,
    `[class extends net.Socket {}, util.promisify(fs.readFile), fs.realpath.native].map((f) => typeof f)`,
    `new (class extends https.Agent {})({ keepAlive: true }).options.keepAlive`,
  ]));

test('using a module that needs authority is denied', async () => {
  const { run } = await startIsolate('fs http net child_process vm');
  const uses = `[() => fs.promises.readFile('a'), () => http.createServer(), () => new net.Socket(),
    () => child_process.execSync('true'), () => vm.runInThisContext('1'), () => process.exit()]`;
  expect(await run(`Promise.all(${uses}.map(code))`)).toEqual(Array(6).fill('PERMISSION_DENIED'));
});

test('a question about a file is denied through its callback, and in the log once', async () => {
  const { run, logs } = await startIsolate('fs');
  const asked = `Promise.all([fs.stat, fs.stat, fs.lstat, fs.access].map((ask) =>
    new Promise((resolve) => ask('a', (error) => resolve(error.code)))))`;
  expect(await run(asked)).toEqual(Array(4).fill('PERMISSION_DENIED'));
  expect(await run(`code(() => fs.stat('a'))`)).toBe('PERMISSION_DENIED');
  await expect
    .poll(() => logs)
    .toEqual(['stat', 'lstat', 'access'].map((name) => expect.stringContaining(`use ${name} of`)));
});

test('process and os tell nothing of the machine, and output goes to the log', async () => {
  const { run, logs } = await startIsolate('os url');
  const facts = `[process.env, process.cwd(), os.homedir(), os.networkInterfaces(), os.totalmem()]`;
  expect(await run(facts)).toEqual([{}, '/', '/', {}, 0]);
  await run(`url.resolve('http://a/', 'b'), process.stdout.write('out\\n')`);
  await expect.poll(() => logs).toEqual(['out']);
});

test('a public key is never taken for a secret one', async () => {
  const { run } = await startIsolate('crypto');
  const use = `crypto.createSecretKey(Buffer.from('-----BEGIN PUBLIC KEY-----'))`;
  expect(await run(`code(() => ${use})`)).toBe('ERR_INVALID_ARG_VALUE');
});

test('synchronous Brotli refuses more than a megabyte, in or out', async () => {
  const { run } = await startIsolate('zlib util');
  const big = 'Buffer.alloc(2 ** 20 + 1)';
  expect(await run(`code(() => zlib.brotliCompressSync(${big}))`)).toBe('ERR_BUFFER_TOO_LARGE');
  const unpack = `zlib.brotliDecompressSync(await util.promisify(zlib.brotliCompress)(${big}))`;
  expect(await run(`code(async () => ${unpack})`)).toBe('ERR_BUFFER_TOO_LARGE');
});

test('what needs no authority in http and process answers as in Node', () =>
  expectSameAsNode('http', [
    `Promise.all(['x-a', 'a b', '', 1].map((name) => code(() => http.validateHeaderName(name))))`,
    `Promise.all(['é', 1, 'a\\nb', undefined].map((value) => code(() => http.validateHeaderValue('a', value))))`,
    `[process.versions.node.split('.')[0], process.version === 'v' + process.versions.node]`,
  ]));
