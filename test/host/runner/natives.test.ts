import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { actionPlugin, failure, startAction, startHost } from '../../support/host.ts';

const DERIVE = `
  const base = await crypto.subtle.importKey('raw', new Uint8Array(8), 'PBKDF2', false, ['deriveBits', 'deriveKey']);
  const pbkdf2 = (iterations, hash = 'SHA-256') => ({ name: 'PBKDF2', hash, salt: new Uint8Array(8), iterations });
  const derive = (iterations, hash) => crypto.subtle.deriveBits(pbkdf2(iterations, hash), base, 256);`;

test('no stated length of a derived key gets round the bound on iterations', async () => {
  const { go } = await startAction(`${DERIVE}
    return crypto.subtle.deriveKey(pbkdf2(input.iterations, 'SHA-1'), base, input.key, false, input.usages)
      .then(() => 'derived', (error) => error.message);`);
  for (const name of ['ChaCha20-Poly1305', 'AES-GCM', 'HMAC', 'KMAC128', 'HKDF'])
    for (const length of [0, -0.5, 0.5, '', null, false, 'x', NaN, [], 1, undefined])
      expect(await go({ iterations: 2e9, key: { name, length }, usages: [] })).toMatch(
        /at most|negative/,
      );
  const chacha = { key: { name: 'ChaCha20-Poly1305', length: 8 }, usages: ['encrypt'] };
  expect(await go({ ...chacha, iterations: 4e6 })).toMatch('at most');
  expect(await go({ ...chacha, iterations: 10 })).toBe('derived');
});

test('bounds a salt, whether it comes as a buffer or a view', async () => {
  const { go } = await startAction(`${DERIVE}
    const { buffer } = new Uint8Array(input);
    return Promise.all([buffer, new DataView(buffer)].map((salt) =>
      crypto.subtle.deriveBits({ ...pbkdf2(1), salt }, base, 256).then(() => 'derived', (error) => error.message)));`);
  expect(await go(16)).toEqual(['derived', 'derived']);
  expect(await go(2 ** 21)).toEqual(Array(2).fill(expect.stringContaining('The limit is')));
});

test('refuses an RSA exponent for which there are no primes', async () => {
  const { go } = await startAction(`
    const rsa = { name: 'RSA-PSS', hash: 'SHA-256', modulusLength: 512, publicExponent: Uint8Array.from(input) };
    return crypto.subtle.generateKey(rsa, true, ['sign']).then(() => 'made', (error) => error.name);`);
  for (const exponent of [[0], [0, 1], [2], [1, 0, 0]])
    expect(await go(exponent)).toBe('OperationError');
  expect(await go([1, 0, 1])).toBe('made');
});

test('reads a curve that is spelled out only if its field is one of Web Crypto', async () => {
  const { go } = await startAction(`
    const [format, der, namedCurve] = input;
    return crypto.subtle.importKey(format, der, { name: 'ECDSA', namedCurve }, true, [format === 'spki' ? 'verify' : 'sign'])
      .then(() => 'read', (error) => error.message);`);
  for (const namedCurve of ['P-256', 'P-384', 'P-521', 'secp224r1', 'sect571r1']) {
    const pair = generateKeyPairSync('ec', { namedCurve, paramEncoding: 'explicit' });
    const known = namedCurve.startsWith('P-');
    for (const [key, type] of [
      [pair.publicKey, 'spki'],
      [pair.privateKey, 'pkcs8'],
    ] as const)
      expect(
        await go([type, key.export({ format: 'der', type }), known ? namedCurve : 'P-256']),
      ).toBe(known ? 'read' : 'Invalid keyData');
  }
});

test('refuses a BigInt that would take long to print', async () => {
  const { go } = await startAction(`
    return crypto.subtle.digest({ name: [1n << 100_000n] }, new Uint8Array(1)).catch((error) => error.message);`);
  expect(await go()).toBe('The BigInt is too large.');
});

test('a change of protocol cannot make a long host', async () => {
  const { go } = await startAction(`
    const url = new URL('x:https://' + 'a'.repeat(input));
    url.protocol = 'blob';
    return [url.protocol, url.origin];`);
  expect(await go(3)).toEqual(['blob:', 'https://aaa']);
  expect(await go(3000)).toEqual(['x:', 'null']);
});

test('a native is charged as it runs, and ends with its runner if it outlasts its isolate', async () => {
  const { host, add, errors } = await startHost({ plugins: { heavy: { limits: { cpuMs: 200 } } } });
  await add(
    actionPlugin(
      'neighbour',
      `${DERIVE} await derive(10); return globalThis.n = (globalThis.n ?? 0) + 1;`,
    ),
  );
  await add(actionPlugin('heavy', `${DERIVE} await derive(5e6, 'SHA3-512');`));
  expect(await host.run('neighbour', 'go')).toBe(1);
  expect((await failure(host.run('heavy', 'go'))).code).toBe('CPU_LIMIT');
  expect(await host.run('neighbour', 'go')).toBe(1);
  expect(errors.filter((error) => error.plugin === 'neighbour')).toEqual([]);
});

test('a wait for the threads that others fill is neither charged nor a breach', async () => {
  const { host, add } = await startHost({
    limits: { cpuMs: 60_000, timeoutMs: 60_000 },
    plugins: { neighbour: { limits: { cpuMs: 400, timeoutMs: 1000 } } },
  });
  const names = Array.from({ length: 16 }, (_, n) => `heavy-${n}`);
  for (const name of names)
    await add(actionPlugin(name, `${DERIVE} if (input) await derive(5e6, 'SHA3-512');`));
  await add(
    actionPlugin(
      'neighbour',
      `${DERIVE} globalThis.n = (globalThis.n ?? 0) + 1;
    while (input) await derive(10);
    return globalThis.n;`,
    ),
  );
  for (const name of [...names, 'neighbour']) await host.run(name, 'go');
  for (const name of names) host.run(name, 'go', true).catch(() => {});
  const error = await failure(host.run('neighbour', 'go', true));
  expect(error.message).toMatch('while it waited for its share of the runner');
}, 60_000);
