import { expect, test } from 'vitest';
import { startAction } from '../../../support/host.ts';
import { likeNode } from './like-node.ts';

likeNode('text and URLs behave as in Node', {
  'broken and split Unicode': `
    const pool = [0, 65, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbb, 0xbf, 0xc0, 0xc2, 0xd8, 0xdc, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xfe, 0xff];
    const results = [];
    for (const label of ['utf-8', 'utf-8', 'utf-16le', 'utf-16be']) for (let i = 0; i < 300; i++) {
      const input = Uint8Array.from({ length: random(9) }, () => pool[random(pool.length)]);
      const decoder = new TextDecoder(label), cut = random(9);
      const whole = decoder.decode(input);
      const split = decoder.decode(input.subarray(0, cut), { stream: true }) + decoder.decode(input.subarray(cut));
      results.push(whole, split, await outcome(() => new TextDecoder(label, { fatal: true }).decode(input)));
    }
    return results;`,
  'byte order marks': `
    const input = Uint8Array.of(0xef, 0xbb, 0xbf, 0xef, 0xbb, 0xbf, 65), decoder = new TextDecoder();
    return [decoder.decode(input), new TextDecoder('utf8', { ignoreBOM: true }).decode(input),
      [...input].map((byte) => decoder.decode(Uint8Array.of(byte), { stream: true })).join('')];`,
  'legacy encodings': `
    const samples = { latin1: [0x80, 0xe9], 'koi8-r': [0xc1], sjis: [0x82, 0xa0], gbk: [0xc4, 0xe3], big5: [0xa4, 0x40],
      'euc-kr': [0xb0, 0xa1], 'euc-jp': [0xa4, 0xa2], 'iso-2022-jp': [27, 36, 66, 36, 34, 27, 40, 66], gb18030: [0x90, 0x30, 0x81, 0x30] };
    return [await outcome(() => new TextDecoder('nope')), await outcome(() => new TextDecoder('sjis', { fatal: true }).decode(Uint8Array.of(0x82))),
      ...Object.entries(samples).map(([label, codes]) => {
        const decoder = new TextDecoder(label);
        return [decoder.encoding, codes.map((code) => decoder.decode(Uint8Array.of(code), { stream: true })).join('') + decoder.decode()];
      })];`,
  encoding: `
    const text = 'aé€😀\\ud800z\\udc00', encoder = new TextEncoder();
    return [encoder.encode(text), encoder.encode(), ...Array.from({ length: 19 }, (_, size) => {
      const target = new Uint8Array(size);
      return [{ ...encoder.encodeInto(text, target) }, target];
    })];`,
  'text streams': `return (await drain(ReadableStream.from(['a\\ud83d', '\\ude00', '\\ud83d'])
    .pipeThrough(new TextEncoderStream()).pipeThrough(new TextDecoderStream()))).join('');`,
  base64: `return Promise.all(['', 'a', 'ab', 'abc', 'YQ==', 'YQ=', ' Y Q\\n', 'YWI=', '=', 'ÿþ', '€', 'a-_b', null]
    .flatMap((text) => [outcome(() => atob(text)), outcome(() => btoa(text))]));`,
  'parts of a URL': `
    const url = new URL('../a b?x=1#h', 'https://u:p@bücher.example:443/p/q/'), seen = [];
    for (const [part, value] of [['port', 81], ['hostname', 'a b'], ['pathname', 'é'], ['protocol', 'http'], ['search', 'y=2'], ['href', 'x:y']]) {
      url[part] = value;
      seen.push(url.href, url.origin, url.host, [...url.searchParams]);
    }
    return [seen, JSON.stringify(url), URL.name, URL.parse('x'), URL.canParse('x', 'http://a'), await outcome(() => new URL('x')), await outcome(() => (url.href = ''))];`,
  'search parameters': `
    const url = new URL('http://a/??b=%zz+%E2%82&a=1&b&&=c'), params = url.searchParams, before = [...params];
    params.append('k', "!'()~* é\\ud800"); params.set('b', 2); params.delete('a', 'no'); params.sort();
    return [before, url.href, params.size, params.has('a', '1'), params.get('none'), String(new URLSearchParams({ a: [1, 2] })), await outcome(() => new URLSearchParams([['a']]))];`,
  'URL patterns': `
    const pattern = new URLPattern({ pathname: '/books/:id(\\\\d+)', hostname: '*.example.com' });
    return [{ ...pattern.exec('https://a.example.com/books/12').pathname.groups }, pattern.test('https://example.org/books/1')];`,
});

test('text larger than a value may be is encoded and decoded', async () => {
  const { go } = await startAction(
    `const text = 'aé€😀'.repeat(600_000), bytes = new TextEncoder().encode(text);
     return [bytes.length, new TextDecoder('utf-8', { fatal: true }).decode(bytes) === text];`,
    { limits: { valueMb: 0.1, cpuMs: 5000 } },
  );
  expect(await go()).toEqual([6_000_000, true]);
});

test('a URL or a host past its limit is invalid', async () => {
  const { go } = await startAction(`return URL.canParse(input, 'file:///');`);
  const long = 'é'.repeat(3000);
  expect(await go(`https://${long}@example.com/${long}`)).toBe(true);
  for (const start of ['https://', ' ht\ttp:', '//', 'blob:https://a@']) {
    expect(await go(start + long), start).toBe(false);
  }
  expect(await go(`data:,${'a'.repeat(2 ** 20)}`)).toBe(false);
});
