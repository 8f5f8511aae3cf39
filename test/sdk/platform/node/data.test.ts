import { test } from 'vitest';
import { expectSameAsNode } from './compare.ts';

test('Buffer and StringDecoder convert text as in Node', () =>
  expectSameAsNode('buffer string_decoder crypto', [
    ...['utf8', 'UTF-16LE', 'latin1', 'ascii', 'hex', 'base64', 'base64url'].flatMap((name) => [
      `['', 'a', 'ab', 'é€😀?>~', '\\ufeffx', '\\ud800'].map((s) => Buffer.from(s).toString('${name}'))`,
      `['', 'YQ', 'Y Q==', '-_+/', 'c0ffeZ1', 'é€'].map((s) => [Buffer.from(s, '${name}'), Buffer.byteLength(s, '${name}')])`,
      `[0, 1, 2, 3].map((n) => { const b = Buffer.alloc(5); return [b.write('ab12€', 1, n, '${name}'), b]; })`,
      `{ toJSON() { const d = new string_decoder.StringDecoder('${name}');
        return [...Buffer.from('a€😀?>~b')].map((b) => d.write(Uint8Array.of(b))).join('') + d.end(); } }`,
      `crypto.hash('md5', Buffer.from(Buffer.alloc(6e6, 'é€ab?').toString('${name}'), '${name}'))`,
    ]),
    `[Buffer.from([0xff, 0xe2, 0x82]).toString(), Buffer.from('abcdef').toString('utf8', -1, 3)]`,
    `[Buffer.from('abc').subarray(1), Buffer.from('abc').indexOf('Yw', 0, 'base64url'), new Buffer('ab')]`,
    `[buffer.isUtf8(Buffer.from('é')), buffer.isUtf8(Buffer.of(0xff)), buffer.isAscii(Buffer.from('é'))]`,
    `[buffer.Buffer === Buffer, Buffer.from('a') instanceof Uint8Array, ['a', 'b'].map(Buffer.from)]`,
    `[Buffer.of(1).equals(Uint8Array.of(1)), Buffer.of(1, 2).copy(new Uint8Array(2), 1)]`,
    `Buffer.copyBytesFrom(Uint16Array.of(1, 2, 3), 1, 1)`,
    `code(() => Buffer.from('a', 'nope'))`,
  ]));

test('path, url, querystring and punycode agree with Node', () =>
  expectSameAsNode('path path/win32 url querystring punycode net', [
    `[path.join('a', '..', '..', 'b/'), path.resolve('/a', './b'), path.relative('/a/b', '/a/c'), path.parse('/a/b.tar.gz')]`,
    `[path_win32.join('C:', 'a', '../b'), path.win32.isAbsolute('C:/a'), path.posix === path, path.join('a\\\\b')]`,
    `url.parse('https://u:p@Bücher.example:8080/a b?x=1&x=2#h', true)`,
    `[url.resolve('http://a/b/c', '../d?e'), url.format({ host: 'a', protocol: 'http', query: { b: [1, 2] } })]`,
    `[url.format(new URL('http://u:p@a/?b#c'), { auth: false, fragment: false }), url.URL === URL]`,
    `[url.fileURLToPath('file:///a%20b'), url.pathToFileURL('/a #b').href]`,
    `[url.domainToASCII('BÜcher.example'), url.domainToASCII('a b'), url.domainToUnicode('xn--bcher-kva.example')]`,
    `[querystring.parse('a=1&a=%zz&b=c+d'), querystring.stringify({ a: ['é', 1], b: null })]`,
    `[punycode.toASCII('mañana.com'), punycode.ucs2.decode('😀')]`,
    `['1.2.3.4', '01.2.3.4', '::1', 'fe80::1%eth0', '::ffff:1.2.3.4', ':::', 'a'].map(net.isIP)`,
  ]));

test('util and assert agree with Node', () =>
  expectSameAsNode('util assert assert/strict', [
    `util.inspect({ a: new Map([[1, new Set([2n])]]), b: Buffer.from('a'), c: [class A {}, /x/], d: new Date(0) })`,
    `util.format('%s %d %j %o', 'a', 1.5, { b: 1 }, [1], 'rest')`,
    `[util.stripVTControlCharacters('\\x1b[31ma\\x1b[0m'), util.styleText(['bold', 'red'], 'a', { validateStream: false })]`,
    `[[new Set([{ a: 1 }]), new Set([{ a: 1 }])], [[0], [-0]], [NaN, NaN], [{ a: undefined }, {}]].map(([a, b]) => util.isDeepStrictEqual(a, b))`,
    `[new Date(), /a/, new Map(), new Error(), Object(1), new Uint8Array(), async () => {}, Promise.resolve(), null, 1, Object.create(Map.prototype), new ArrayBuffer(1)]
      .map((v) => Object.keys(util.types).filter((k) => util.types[k](v)).sort())`,
    `Promise.all([util.promisify(setTimeout)(1, 'a'), util.promisify(setImmediate)('b'), util.promisify((a, f) => f(null, a))(1)])`,
    `new Promise((resolve) => util.callbackify(async (a) => a + 1)(1, (...args) => resolve(args)))`,
    `Promise.all([() => assert(0), () => assert.deepEqual([1], ['1']), () => assert_strict.deepEqual([1], ['1']),
      () => assert.throws(() => { throw new TypeError('a'); }, { message: /a/ }), () => assert.rejects(async () => {}), () => assert.match('a', /b/)].map(code))`,
  ]));

test('zlib reads and writes what Node does', () =>
  expectSameAsNode('zlib util stream stream/consumers', [
    ...[
      ['gzip', 'gunzip'],
      ['deflate', 'unzip'],
      ['deflateRaw', 'inflateRaw'],
      ['brotliCompress', 'brotliDecompress'],
    ].flatMap(([pack, unpack]) => [
      `['', 'héllo'].map((s) => zlib.${unpack}Sync(zlib.${pack}Sync(s)).toString())`,
      `util.promisify(zlib.${pack})('ab'.repeat(1e6)).then(util.promisify(zlib.${unpack})).then((b) => b.length)`,
      `code(() => zlib.${unpack}Sync(zlib.${pack}Sync('hello hello').subarray(0, 5)))`,
      `code(() => zlib.${unpack}Sync(zlib.${pack}Sync('a'.repeat(1e5)), { maxOutputLength: 10 }))`,
    ]),
    `[zlib.deflateSync('hello'), zlib.crc32('hello'), zlib.constants.Z_BEST_SPEED]`,
    `zlib.gunzipSync(Buffer.concat([zlib.gzipSync('a'), zlib.gzipSync('b'), Buffer.alloc(3)])).toString()`,
    `zlib.inflateSync(zlib.deflateSync('abc', { dictionary: Buffer.from('abc') }), { dictionary: Buffer.from('abc') })`,
    `code(() => zlib.gunzipSync('not gzip'))`,
    `code(() => stream_consumers.text(zlib.createGunzip().end('not gzip')))`,
    `stream_consumers.text(stream.Readable.from(['a'.repeat(3e6), 'b']).pipe(zlib.createGzip()).pipe(zlib.createGunzip())).then((s) => s.length)`,
    `stream_consumers.text(zlib.createBrotliCompress().end('abc').pipe(zlib.createBrotliDecompress()))`,
    `new Promise((resolve) => { const z = zlib.createDeflateRaw(); z.write('abc'); z.flush(zlib.constants.Z_SYNC_FLUSH, () => resolve(z.read())); })`,
  ]));

test('crypto computes what Node does', () =>
  expectSameAsNode('crypto util stream/consumers', [
    `['md5', 'SHA-1', 'sha224', 'RSA-SHA256', 'sha384', 'sha512', 'sha512-256', 'sha3-256', 'ripemd160', 'blake2b512'].map((h) =>
      [crypto.createHash(h).update('é').copy().update('ff', 'hex').digest('base64url'), crypto.createHmac(h, crypto.createSecretKey('k')).update('a').digest(), crypto.hash(h, 'a')])`,
    `stream_consumers.buffer(crypto.createHash('sha1').end('abc'))`,
    `[crypto.pbkdf2Sync('p', 's', 10, 20, 'sha1'), crypto.scryptSync('p', 's', 16, { N: 16 }), Buffer.from(crypto.hkdfSync('sha256', 'k', 's', 'i', 9))]`,
    `Promise.all(['sha512', 'md5'].map((h) => util.promisify(crypto.pbkdf2)('p', 's', 10, 20, h)))`,
    `[crypto.randomBytes(70000).subarray(-64).some(Boolean), crypto.randomInt(5, 6), crypto.randomUUID().length, crypto.randomFillSync(Buffer.alloc(4), 2)[1]]`,
    `util.promisify(crypto.randomBytes)(3).then((b) => b.length)`,
    `[crypto.timingSafeEqual(Buffer.of(1), Buffer.of(1)), crypto.timingSafeEqual(Buffer.of(1), Buffer.of(2)), crypto.subtle === globalThis.crypto.subtle]`,
    `Promise.all([() => crypto.timingSafeEqual(Buffer.of(1), Buffer.of()), () => crypto.randomBytes(-1), () => crypto.createHash('md5').update(1),
      () => crypto.createCipheriv('aes-256-cbc', 'short', Buffer.alloc(16)), () => crypto.createDecipheriv('aes-128-ecb', Buffer.alloc(16), null).end(Buffer.alloc(16)).toArray()].map(code))`,
    ...[
      ['aes-256-cbc', 16],
      ['aes-256-ecb', 0],
      ['aes-256-ctr', 16],
      ['aes-256-gcm', 12],
      ['aes-256-gcm', 16],
      ['chacha20-poly1305', 12],
    ].map(
      ([name, ivLength]) => `(async () => {
        const args = ['${name}', Buffer.alloc(32, 1), Buffer.alloc(${ivLength}, 2)], tagged = /gcm|poly/.test(args[0]);
        const c = crypto.createCipheriv(...args);
        if (tagged) c.setAAD(Buffer.from('aad'));
        const parts = [c.update('é'.repeat(9), 'utf8', 'hex'), c.update('b'.repeat(30), 'utf8', 'hex'), c.final('hex')];
        const open = (aad) => {
          const d = crypto.createDecipheriv(...args);
          if (tagged) d.setAAD(Buffer.from(aad)).setAuthTag(c.getAuthTag());
          return parts.map((p) => d.update(p, 'hex', 'utf8')).join('') + d.final('utf8');
        };
        return [parts, tagged && c.getAuthTag(), open('aad'), await code(() => open('other'))];
      })()`,
    ),
  ]));

test('a zlib stream can be inherited from the old way, and driven synchronously', () =>
  expectSameAsNode('zlib util', [
    `(() => { function Old(options) { zlib.Inflate.call(this, options); } util.inherits(Old, zlib.Inflate);
      const z = new Old({ chunkSize: 64 }), input = zlib.deflateSync('abc'.repeat(30)), out = z._outBuffer;
      z._handle.writeSync(z._finishFlushFlag, input, 0, input.length, out, z._outOffset, z._chunkSize);
      const first = [out.toString(), z._writeState[0]], left = z._writeState[1];
      z._handle.writeSync(z._finishFlushFlag, input, input.length - left, left, out, 4, 60);
      return [first, out.toString(), [...z._writeState]]; })()`,
    `zlib.gunzipSync(new zlib.Gzip()._processChunk(Buffer.from('abc'), zlib.constants.Z_FINISH)).toString()`,
    `[new (class extends zlib.Gzip {})() instanceof zlib.Gzip, zlib.createGzip() instanceof zlib.Gunzip, zlib.Gzip.name]`,
  ]));
