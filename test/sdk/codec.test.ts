import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import { PlugpenError } from '../../sdk/errors.ts';

const limits = { size: 1e6, depth: 20 };
const SEEDED = { seed: 5, numRuns: 1000 };
const roundTrip = (value) => decode(encode(value, limits), limits);
const codeOf = (work) => {
  try {
    work();
    return 'accepted';
  } catch (error) {
    return error instanceof PlugpenError ? error.code : error;
  }
};

test('any data comes back equal', async () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    stringUnit: 'binary',
    maxDepth: 4,
  });
  await fc.assert(
    fc.property(anything, (value) => void expect(roundTrip(value)).toEqual(value)),
    SEEDED,
  );
});

const long = '"\n[😀'.repeat(10_000);

test.each([
  [['Date', 5]],
  [[undefined, ['undefined']]],
  ['!["undefined"]'],
  ['\udc00'],
  [{ long, more: [long + 1, `${long}\ud800`], error: new Error(long) }],
  [
    [
      /\p{L}+/gu,
      new TypeError('x'),
      new DataView(new Uint8Array([1, 2]).buffer),
      new ArrayBuffer(2),
    ],
  ],
])('keeps a value that looks like its own format, or is unusual (%#)', (value) => {
  expect(roundTrip(value)).toEqual(value);
});

test('turns other objects into plain data', () => {
  class Point {
    x = 1;
  }
  const pooled = Buffer.from('abc').subarray(1);
  const [point, url, bytes] = roundTrip([
    new Point(),
    new URL('https://example.com'),
    pooled,
  ]) as any;
  expect([point, url, bytes, bytes.buffer.byteLength]).toStrictEqual([
    { x: 1 },
    'https://example.com/',
    Uint8Array.of(98, 99),
    2,
  ]);
});

test('names what is not data, and where', () => {
  const loop = { list: [] as unknown[] };
  loop.list.push(loop);
  expect(() => encode(loop, limits)).toThrow('a cycle at list.0');
  expect(() => encode({ a: [1, Symbol()] }, limits)).toThrow('a symbol at a.1');
  expect(() => encode({ p: Promise.resolve() }, limits)).toThrow('a Promise at p');
});

test.each([
  ['{', 'VALUE_INVALID'],
  ['!["Function","return 1"]', 'VALUE_INVALID'],
  ['!["constructor",0]', 'VALUE_INVALID'],
  ['!["string",5]\nab', 'VALUE_INVALID'],
  [
    { text: '!["Array",["Uint8Array",2],["Uint8Array",2]]', bytes: new Uint8Array(2) },
    'VALUE_INVALID',
  ],
  [{ text: '!["Uint8Array",-1]', bytes: new Uint8Array(2) }, 'VALUE_INVALID'],
  [`${'['.repeat(21)}${']'.repeat(21)}`, 'VALUE_TOO_LARGE'],
  [`["\\\\",${'['.repeat(21)}${']'.repeat(22)}`, 'VALUE_TOO_LARGE'],
  [JSON.stringify(['\\"', '['.repeat(99)]), 'accepted'],
  [`!["Array"${',["Error","",""]'.repeat(30_000)}]`, 'VALUE_TOO_LARGE'],
  [`!["RegExp","${'\\\\p{L}'.repeat(5000)}","u"]`, 'VALUE_TOO_LARGE'],
])('judges hostile text (%#)', (encoded, code) => {
  expect(codeOf(() => decode(encoded, limits))).toBe(code);
});

test('forged tags give data or a clear refusal, and pollute nothing', async () => {
  const tag = fc.constantFrom(
    'Array',
    'Map',
    'Set',
    'Date',
    'RegExp',
    'Error',
    'bigint',
    'number',
    'string',
    'Float64Array',
    '__proto__',
  );
  const { node } = fc.letrec((tie) => ({
    node: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(fc.nat(16), fc.string()),
      fc.tuple(tag, tie('node'), tie('node')),
      fc.dictionary(
        fc.constantFrom('__proto__', 'constructor', 'prototype', 'polluted'),
        tie('node'),
      ),
    ),
  }));
  const property = fc.property(node, fc.uint8Array(), (tagged, bytes) => {
    expect(codeOf(() => decode({ text: `!${JSON.stringify(tagged)}`, bytes }, limits))).toBeOneOf([
      'accepted',
      'VALUE_INVALID',
    ]);
    expect(({} as any).polluted).toBeUndefined();
  });
  await fc.assert(property, SEEDED);
});

test('refuses a value of more arrays and objects than an eighth of its size limit', () => {
  const limits = { size: 4 * 2 ** 20, depth: 128 };
  const arrays = (count) => `[${'[],'.repeat(count - 1)}0]`;
  expect(decode(arrays(2 ** 19), limits)).toHaveLength(2 ** 19);
  expect(() => decode(arrays(2 ** 19 + 1), limits)).toThrow('more than 524288 arrays and objects');
  expect(decode(JSON.stringify(['[{'.repeat(2 ** 19)]), limits)).toHaveLength(1);
});
