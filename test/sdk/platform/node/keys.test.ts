import crypto from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { expectSameAsNode, startIsolate } from './compare.ts';

const rsa = crypto.generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
const ec = crypto.generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
const ed = crypto.generateKeyPairSync('ed25519').privateKey;
const pem = (key: crypto.KeyObject, options = {}) =>
  JSON.stringify(key.export({ format: 'pem', type: 'pkcs8', ...options }));
const locked = { cipher: 'aes-256-cbc', passphrase: 'open' };
const [RSA, EC, ED] = [pem(rsa), pem(ec), pem(ed)];

test('keys are read and exported as in Node', () =>
  expectSameAsNode('crypto', [
    ...[RSA, EC, ED, pem(rsa, { type: 'pkcs1' }), pem(ec, { type: 'sec1' })].map(
      (key) => `[crypto.createPrivateKey(${key}), crypto.createPublicKey(${key})].map((k) => {
        const type = k.type === 'public' ? 'spki' : 'pkcs8';
        const read = k.type === 'public' ? crypto.createPublicKey : crypto.createPrivateKey;
        return [k.type, k.asymmetricKeyType, k.asymmetricKeyDetails, k.export({ format: 'pem', type }),
          ...['der', 'jwk'].map((format) => read({ key: k.export({ format, type }), format, type }).equals(k))];
      })`,
    ),
    ...[locked, { ...locked, type: 'pkcs1' }, { ...locked, cipher: 'des-ede3-cbc' }].map(
      (how) =>
        `crypto.createPrivateKey({ key: ${pem(rsa, how)}, passphrase: 'open' }).export({ format: 'jwk' })`,
    ),
    `crypto.createPublicKey(crypto.createPublicKey(${RSA}).export({ format: 'pem', type: 'pkcs1' })).type`,
    `crypto.createPublicKey(${JSON.stringify(rootCertificates[0])}).export({ format: 'jwk' })`,
    `crypto.createPrivateKey(${EC}).export({ format: 'pem', type: 'pkcs8', ...${JSON.stringify(locked)} }).slice(0, 30)`,
    `code(() => crypto.createPublicKey('secret'))`,
    `code(() => crypto.createHmac('sha256', crypto.createPublicKey(${EC})))`,
    `crypto.KeyObject.from(crypto.createPrivateKey(${ED}).toCryptoKey('Ed25519', true, ['sign'])).export({ format: 'jwk' })`,
  ]));

test('signatures, encryption and agreement are as in Node', () =>
  expectSameAsNode('crypto util', [
    `crypto.createSign('RSA-SHA256').update('a').update('62', 'hex').sign(${RSA}, 'base64')`,
    `crypto.sign(null, Buffer.from('a'), ${ED})`,
    `util.promisify(crypto.sign)('sha512', Buffer.from('a'), ${RSA})`,
    ...[`${RSA}, padding: 6, saltLength: 32`, `${EC}, dsaEncoding: 'ieee-p1363'`].map(
      (key) => `((key, s = crypto.sign('sha256', Buffer.from('a'), key)) => [s.length,
        ...['a', 'b'].map((m) => crypto.createVerify('sha256').update(m).verify(key, s))])({ key: ${key} })`,
    ),
    `((key) => crypto.privateDecrypt(key, crypto.publicEncrypt(key, Buffer.from('a'))))({ key: ${RSA}, oaepHash: 'sha256' })`,
    `crypto.privateEncrypt(${RSA}, Buffer.from('a'))`,
    `crypto.diffieHellman({ privateKey: crypto.createPrivateKey(${EC}), publicKey: crypto.createPublicKey(${EC}) })`,
    `((e) => [e.getPublicKey('hex', 'compressed'), e.computeSecret(e.getPublicKey())])(crypto.createECDH('secp256k1').setPrivateKey('0123', 'hex'))`,
    `util.promisify(crypto.generateKeyPair)('rsa', { modulusLength: 1024 }).then((p) => p.publicKey.asymmetricKeyDetails)`,
    `['x25519', 'x448', 'ed448'].map((type) => crypto.generateKeyPairSync(type).publicKey.asymmetricKeyType)`,
    `util.promisify(crypto.generateKeyPair)('rsa-pss', { modulusLength: 1024, hashAlgorithm: 'sha256' })
      .then((p) => [p.publicKey.asymmetricKeyDetails, crypto.sign('sha256', Buffer.alloc(1), p.privateKey).length])`,
    `((s) => (s.write('a'), s.end('b'), s.sign(${RSA}, 'hex')))(crypto.createSign('sha1'))`,
  ]));

test('an RSA key that is made in the isolate is sound', async () => {
  const { run } = await startIsolate('crypto');
  const jwk = await run(
    `crypto.generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })`,
  );
  const part = (name: string) => BigInt(`0x${Buffer.from(jwk[name], 'base64url').toString('hex')}`);
  expect(part('n').toString(2)).toHaveLength(2048);
  expect(part('p') * part('q')).toBe(part('n'));
  expect((part('qi') * part('q')) % part('p')).toBe(1n);
  for (const prime of ['p', 'q']) {
    expect(crypto.checkPrimeSync(part(prime))).toBe(true);
    for (const d of ['d', `d${prime}`]) expect((part(d) * part('e')) % (part(prime) - 1n)).toBe(1n);
  }
});

test('a key that could hold up the runner is refused', async () => {
  const { run } = await startIsolate('crypto');
  const dsa = crypto.generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
  const explicit = crypto.generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    paramEncoding: 'explicit',
  });
  const slow = ec.export({ format: 'der', type: 'pkcs8', ...locked }).toString('hex');
  const oversized = (name: string) =>
    JSON.stringify({ ...rsa.export({ format: 'jwk' }), [name]: '_'.repeat(800) });
  const keys = [
    pem(dsa.privateKey),
    `{ key: ${pem(dsa.privateKey, locked)}, passphrase: 'open' }`,
    pem(explicit.privateKey),
    pem(explicit.privateKey, { type: 'sec1' }),
    `{ key: Buffer.from('${slow.replace('02020800', '0202ffff')}', 'hex'), format: 'der', passphrase: 'open' }`,
    ...['n', 'e', 'd', 'p', 'dq'].map((name) => `{ key: ${oversized(name)}, format: 'jwk' }`),
  ];
  for (const use of [
    ...keys.map((key) => `crypto.sign('sha256', Buffer.alloc(1), ${key})`),
    `crypto.generateKeyPairSync('dh', { primeLength: 4096 })`,
    `crypto.generateKeyPairSync('rsa-pss', { modulusLength: 4096 })`,
  ])
    expect.soft(await run(`code(() => ${use})`), use).toBe('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM');
});
