import { execFileSync } from 'node:child_process';
import zlib from 'node:zlib';
import { expect, test } from 'vitest';
import { answers } from '../../../../sdk/platform/node/gaps/answers.ts';
import { startAction } from '../../../support/host.ts';
import { expectSameAsNode, startIsolate } from './compare.ts';

/** Asked of a new process, since this one's modules are changed by the test runner. */
const LIST = `process.stdout.write(JSON.stringify(require('module').builtinModules.map((module) =>
  [module, Object.entries(require(module))
    .filter(([name]) => name !== '_eval').map(([name, value]) => [name, typeof value])])))`;
const modules: [string, [string, string][]][] = JSON.parse(
  execFileSync(process.execPath, ['--no-warnings', '-e', LIST], { encoding: 'utf8' }),
);

test("every export of every one of Node's modules is there, and can be read", async () => {
  const top = modules.map(([module], at) => `import * as m${at} from '${module}';`).join('\n');
  const body = `return [${modules.map((_, at) => `m${at}`)}].map((module) =>
    Object.fromEntries(Object.entries(module).map(([name, value]) => [name, typeof value])));`;
  const { go } = await startAction(body, { limits: { cpuMs: 20_000, timeoutMs: 30_000 } }, { top });
  const found = await go();
  const lacking = modules.flatMap(([module, names], at) =>
    names
      .filter(([name, type]) => {
        if (!(name in found[at])) return true;
        return (
          type === 'function' && found[at][name] !== type && !(name in (answers[module] ?? {}))
        );
      })
      .map(([name]) => `${module}.${name}`),
  );
  expect(lacking).toEqual([]);
});

test('what is not served can be extended, and throws with its name when used', async () => {
  const top = `import { X509Certificate } from 'node:crypto'; import test from 'node:test';
    import { Network } from 'node:inspector'; class Mine extends X509Certificate {}`;
  const body = `return [() => new Mine(), () => test.it(), () => Network.dataSent()].map((use) => {
    try { use(); } catch (error) { return error.message; } });`;
  const { go } = await startAction(body, {}, { top });
  expect(await go()).toEqual(
    ['crypto.X509Certificate', 'node:test.it', 'inspector.Network.dataSent'].map(
      (name) => `${name} is not available in a plugin.`,
    ),
  );
});

test('the rarer modules and exports that are served answer as in Node', () =>
  expectSameAsNode('module stream stream/consumers', [
    `['node:test', 'test', '_http_common', 'node:_http_common'].map(module.isBuiltin)`,
    `[require('_stream_readable') === stream.Readable, require('node:sea').isSea()]`,
    `(([a, b]) => (a.write('a'), a.end('b'), stream_consumers.text(b)))(stream.duplexPair())`,
  ]));

test('old code may add or leave out `new`', () =>
  expectSameAsNode('crypto stream zlib events util string_decoder', [
    `[new crypto.createHash('md5'), crypto.Hash('md5'), crypto.Hmac('md5', 'k'), new crypto.createHmac('md5', 'k')]
      .map((hash) => hash.update('a').digest('hex'))`,
    `[new crypto.createSign('sha256') instanceof crypto.Sign, crypto.createHash('md5') instanceof crypto.Hash]`,
    `[new crypto.randomBytes(2).length, Buffer(2), Buffer('a'), new Buffer([1])]`,
    `[new zlib.createGzip() instanceof zlib.Gzip, zlib.BrotliCompress() instanceof stream, stream.PassThrough().writable]`,
    `[stream, stream.Readable, stream.Transform, events, string_decoder.StringDecoder].map((Base) => {
      function Old() { Base.call(this); }
      util.inherits(Old, Base);
      return new Old() instanceof Base;
    })`,
  ]));

test('old code may inherit with `Base.call(this)` from what is a class only here', () =>
  expectSameAsNode('http readline stream stream/consumers util', [
    `(globalThis.heir = (Base, ...args) => {
      function Old() { Base.apply(this, args); }
      util.inherits(Old, Base);
      return new Old();
    }).length`,
    `((m) => (m.push('a'), m.push(null), Promise.all([m.headers, m.constructor.name, stream_consumers.text(m)])))(
      heir(http.IncomingMessage))`,
    `[heir(http.OutgoingMessage).setHeader('A', 'b').getHeaders(), new http.OutgoingMessage().getHeaders()]`,
    `Array.fromAsync(heir(readline.Interface, { input: stream.Readable.from(['a\\nb']) }))`,
    `[await code(() => heir(readline.Interface, {})), readline.createInterface(stream.Readable.from([])).terminal]`,
    `[new http.IncomingMessage().constructor === http.IncomingMessage, delete globalThis.heir]`,
  ]));

test("util's parsers answer as in Node", () => {
  const options = `{ f: { type: 'boolean' }, color: { type: 'boolean', default: true },
    tag: { type: 'string', short: 't', multiple: true } }`;
  const parse = (args: string, more = '') =>
    `util.parseArgs({ args: '${args}'.split(' '), options: ${options}, tokens: true, ${more} })`;
  return expectSameAsNode('util', [
    parse('-fta -t b --tag=c --no-color x -- -f', 'allowPositionals: true, allowNegative: true'),
    parse('-xy --z=1 - --tag', 'strict: false'),
    ...['x', '--x', '--tag', '--tag -f', '--f=1'].map((args) => `code(() => ${parse(args)})`),
    `((m) => [m, m.essence, [...m.params]])(new util.MIMEType('Text/HTML ; A=b ;c="d;e";a=2;f;g='))`,
    `code(() => new util.MIMEType('text'))`,
    String.raw`util.parseEnv('# c=1\nA=1 # x\nexport B="a\\nb"\nC=\nD = \'#\n2\'')`,
  ]);
});

test('Zstandard works as in Node', () =>
  expectSameAsNode('zlib util stream/consumers', [
    `zlib.zstdDecompressSync(zlib.zstdCompressSync('abc'.repeat(9))).toString()`,
    `util.promisify(zlib.zstdCompress)('abc')`,
    `stream_consumers.text(zlib.createZstdCompress().end('abc').pipe(zlib.createZstdDecompress()))`,
    `code(() => zlib.zstdDecompressSync(Buffer.from('not a frame')))`,
    `[zlib.constants.ZSTD_c_compressionLevel, String(zlib.constants.Z_MAX_CHUNK), zlib.Z_FINISH]`,
  ]));

test('Zstandard refuses a large window, and much output in a synchronous call', async () => {
  const { run } = await startIsolate('zlib');
  const unpack = (hex: string) =>
    run(`code(() => zlib.zstdDecompressSync(Buffer.from('${hex}', 'hex')))`);
  const bomb: Buffer = Reflect.get(zlib, 'zstdCompressSync')(Buffer.alloc(2 ** 21));
  expect(await unpack(bomb.toString('hex'))).toBe('ERR_BUFFER_TOO_LARGE');
  expect(await unpack('28b52ffd0088010000')).toBe('ZSTD_error_frameParameter_windowTooLarge');
});
