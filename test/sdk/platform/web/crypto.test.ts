import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { startAction } from '../../../support/host.ts';
import { likeNode } from './like-node.ts';

const SETUP = `const { subtle } = crypto, data = new Uint8Array(32).fill(7), seen = [];
  const rsa = { modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1), hash: 'SHA-256' };`;

likeNode('Web Crypto behaves as in Node', {
  digests: `${SETUP}
    return Promise.all(['SHA-1', 'sha-256', { name: 'SHA-512' }, 'SHA3-256', 'MD5'].map((name) => outcome(async () => bytes(await subtle.digest(name, new DataView(data.buffer, 3))))));`,
  'a digest of more than a value may hold': `
    return bytes(await crypto.subtle.digest({ name: 'sha-256' }, new Uint8Array(5_000_000).fill(1)));`,
  signatures: `${SETUP}
    for (const algorithm of [{ name: 'RSASSA-PKCS1-v1_5', ...rsa }, { name: 'RSA-PSS', saltLength: 8, ...rsa }, { name: 'ECDSA', namedCurve: 'P-521', hash: 'SHA-256' }, 'Ed25519', 'Ed448', 'ML-DSA-87']) {
      const { privateKey, publicKey } = await subtle.generateKey(algorithm, false, ['sign', 'verify']);
      const imported = await subtle.importKey('jwk', await subtle.exportKey('jwk', publicKey), algorithm, true, ['verify']);
      const signature = await subtle.sign(algorithm, structuredClone(privateKey), data);
      seen.push(JSON.stringify(privateKey.algorithm.hash), privateKey.usages, String(privateKey), await subtle.verify(algorithm, imported, signature, data),
        await subtle.verify(algorithm, imported, signature, data.subarray(1)), await outcome(() => subtle.exportKey('pkcs8', privateKey)));
    }
    return seen;`,
  ciphers: `${SETUP}
    const iv = data.subarray(0, 12), block = data.subarray(0, 16);
    for (const algorithm of [{ name: 'AES-GCM', iv, additionalData: data }, { name: 'AES-CBC', iv: block }, { name: 'AES-CTR', counter: block, length: 64 }, { name: 'AES-OCB', iv }, { name: 'ChaCha20-Poly1305', iv }]) {
      const key = await subtle.importKey('raw-secret', data, algorithm.name, false, ['encrypt', 'decrypt']);
      const sealed = await subtle.encrypt(algorithm, key, data);
      seen.push(bytes(sealed), await outcome(async () => bytes(await subtle.decrypt(algorithm, key, sealed.slice(1)))));
    }
    return seen;`,
  derivation: `${SETUP}
    for (const algorithm of [{ name: 'PBKDF2', iterations: 9, salt: data, hash: 'SHA-1' }, { name: 'HKDF', salt: data, info: data, hash: { name: 'SHA-256' } }, { name: 'Argon2id', nonce: data, memory: 32, passes: 1, parallelism: 1 }]) {
      const base = await subtle.importKey('raw-secret', data, algorithm.name, false, ['deriveKey']);
      const key = await subtle.deriveKey(algorithm, base, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
      seen.push(key.algorithm.length, bytes(await subtle.sign('HMAC', key, data)), await outcome(() => subtle.deriveBits(algorithm, base, 8)));
    }
    for (const algorithm of [{ name: 'ECDH', namedCurve: 'P-256' }, { name: 'X25519' }, { name: 'X448' }]) {
      const [a, b] = await Promise.all([1, 2].map(() => subtle.generateKey(algorithm, false, ['deriveBits'])));
      const agree = async (own, other) => bytes(await subtle.deriveBits({ ...algorithm, public: other.publicKey }, own.privateKey, null)).join();
      seen.push((await agree(a, b)) === (await agree(b, a)));
    }
    const pair = await subtle.generateKey('ML-KEM-768', false, ['encapsulateKey', 'decapsulateBits']);
    const { sharedKey, ciphertext } = await subtle.encapsulateKey('ML-KEM-768', pair.publicKey, 'AES-GCM', true, ['encrypt']);
    return [seen, bytes(await subtle.exportKey('raw', sharedKey)).join() === bytes(await subtle.decapsulateBits('ML-KEM-768', pair.privateKey, ciphertext)).join()];`,
  wrapping: `${SETUP}
    const wrapper = await subtle.importKey('raw', data, 'AES-KW', false, ['wrapKey', 'unwrapKey']);
    const pair = await subtle.generateKey({ name: 'RSA-OAEP', ...rsa }, false, ['wrapKey', 'unwrapKey']);
    const key = await subtle.importKey('raw', data.slice(16), 'AES-GCM', true, ['encrypt']);
    for (const [format, name, from, to] of [['raw', 'AES-KW', wrapper, wrapper], ['jwk', 'RSA-OAEP', pair.publicKey, pair.privateKey]]) {
      seen.push(await outcome(async () => ({ ...(await subtle.exportKey('jwk', await subtle.unwrapKey(format, await subtle.wrapKey(format, key, from, name), to, name, 'AES-GCM', true, ['encrypt']))) })));
    }
    return [seen, await outcome(() => subtle.wrapKey('raw', wrapper, wrapper, 'AES-KW')), await outcome(() => subtle.sign('HMAC', {}, data)), SubtleCrypto.supports('digest', 'SHA-1')];`,
  randomness: `
    const ids = Array.from({ length: 2000 }, () => crypto.randomUUID());
    return [new Set(ids).size, ids.every((id) => /^[\\da-f]{8}-[\\da-f]{4}-4[\\da-f]{3}-[89ab][\\da-f]{3}-[\\da-f]{12}$/.test(id)), new Set(crypto.getRandomValues(new Uint8Array(65536))).size,
      await outcome(() => crypto.getRandomValues(new Uint8Array(65537))), await outcome(() => crypto.getRandomValues(new Float32Array(1)))];`,
});

test('work past the limits is refused before it starts', async () => {
  const { go } = await startAction(`
    const [method, algorithm, ...rest] = input, { subtle } = crypto;
    if (method === 'deriveBits') rest.unshift(await subtle.importKey('raw-secret', new Uint8Array(8), algorithm.name, false, [method]));
    return subtle[method](algorithm, ...rest).catch((error) => error.message);`);
  const salt = new Uint8Array(8);
  const pbkdf2 = { name: 'PBKDF2', hash: 'SHA-256', salt };
  const argon2 = { name: 'Argon2id', nonce: salt, parallelism: 1 };
  const rsa = { name: 'RSA-PSS', hash: 'SHA-256', publicExponent: Uint8Array.of(3) };
  for (const call of [
    ['deriveBits', { ...pbkdf2, iterations: '1e9' }, 256],
    ['deriveBits', { ...pbkdf2, iterations: 100_000 }, 80_000],
    ['deriveBits', { ...pbkdf2, iterations: 1 }, -8],
    ['deriveBits', { ...argon2, memory: 2 ** 22, passes: 1 }, 256],
    ['deriveBits', { ...argon2, memory: 1024, passes: 1e6 }, 256],
    ['generateKey', { ...rsa, modulusLength: 16_384 }, true, ['sign']],
    ['generateKey', { name: 'HMAC', hash: 'SHA-256', length: 2 ** 31 }, true, ['sign']],
  ]) {
    expect(await go(call)).toMatch(/at most|negative/);
  }
  const { privateKey } = generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
  const dsa = privateKey.export({ format: 'der', type: 'pkcs8' });
  expect(await go(['importKey', 'pkcs8', dsa, rsa, true, ['sign']])).toBe('Invalid keyData');
});
