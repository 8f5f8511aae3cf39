import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { isPublic, isWithin } from '../../../registry/policy/addresses.ts';
import { guardedLookup } from '../../../host/network/client.ts';
import { Redactor } from '../../../host/network/redactor.ts';
import { hostPatternSchema, matchesHost } from '../../../sdk/parsing/hosts.ts';

const addressIn = (host: string) => new URL(`http://${host}`).hostname.replace(/^\[|\]$/g, '');

test.each(
  `127.0.0.1 127.1 0x7f.1 2130706433 017700000001 0 0.0.0.0 10.1.2.3 172.16.0.1 192.168.1.1 169.254.169.254
  100.100.100.200 168.63.129.16 192.0.0.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 [::] [::1] [::127.0.0.1] [::ffff:10.0.0.1]
  [::ffff:a9fe:a9fe] [64:ff9b::a00:1] [2002:a00:1::] [2001::1] [fe80::1] [fec0::1] [fd00:ec2::254] [ff02::1]`.split(
    /\s+/,
  ),
)('%s is not public', (host) => {
  expect(isPublic(addressIn(host))).toBe(false);
});

test.each(['93.184.216.34', '172.32.0.1', '2606:4700::1111', '::ffff:8.8.8.8'])(
  '%s is public',
  (address) => {
    expect(isPublic(address)).toBe(true);
  },
);

test('policy allows single addresses and ranges, of their own family', () => {
  const allowed = ['10.1.0.0/16', '::1'];
  const addresses = ['10.1.9.9', '::ffff:10.1.0.1', '::1', '10.2.0.1', '127.0.0.1', '::2', 'name'];
  expect(addresses.map((address) => isWithin(address, allowed))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});

test('a name gives the socket only its admitted addresses', async () => {
  const look = (addresses: string[]) =>
    new Promise((resolve) => {
      const answer: any = (_name, _options, done) =>
        done(
          null,
          addresses.map((address) => ({ address, family: 4 })),
        );
      guardedLookup({ admits: isPublic, why: 'no', hint: '' }, answer)(
        'x',
        { all: true },
        (error, found) => resolve(error?.code ?? found),
      );
    });
  expect(await look(['10.0.0.1', '8.8.8.8'])).toEqual([{ address: '8.8.8.8', family: 4 }]);
  expect(await look(['169.254.169.254'])).toBe('PERMISSION_DENIED');
});

test.each([
  ['example.com', 'https://EXAMPLE.com./a', true],
  ['example.com', 'https://example.com:8443', false],
  ['example.com', 'https://a.example.com', false],
  ['example.com', 'https://example.com@evil.example', false],
  ['*.example.com', 'http://a.b.example.com', true],
  ['*.example.com', 'https://example.com', false],
  ['*.example.com', 'https://badexample.com', false],
  ['example.com:443', 'https://example.com', true],
  ['example.com:443', 'http://example.com', false],
  ['example.com:*', 'http://example.com:9', true],
  ['[::1]:81', 'http://[0:0::1]:81', true],
])('the pattern %s and %s match: %s', (pattern, url, matches) => {
  expect(matchesHost(hostPatternSchema.parse(pattern), new URL(url))).toBe(matches);
});

test.each([
  '*.com',
  'a.*.com',
  'https://example.com',
  'Example.com',
  'bücher.example',
  '0x7f.1',
  '*.0.0.1',
  'a:99999',
  '',
])('refuses the pattern "%s"', (pattern) =>
  expect(hostPatternSchema.safeParse(pattern).success).toBe(false),
);

test('a secret is blanked however the stream is cut', async () => {
  const parts = fc.array(fc.constantFrom('s3c', 'ret', 's', 'x', 's3cret', '3cret'));
  const property = fc.property(parts, (chunks) => {
    const redactor = new Redactor(['s3cret']);
    const output = [...chunks.map((chunk) => redactor.push(Buffer.from(chunk))), redactor.flush()];
    expect(Buffer.concat(output).toString()).toBe(chunks.join('').replaceAll('s3cret', '******'));
  });
  await fc.assert(property, { seed: 9, numRuns: 300 });
});

test('refuses a look-up while 1,024 are unanswered, and takes one again after an answer', async () => {
  const unanswered: any[] = [];
  const silent: any = (_name, _options, done) => unanswered.push(done);
  const lookup = guardedLookup({ admits: isPublic, why: 'no', hint: '' }, silent);
  for (let n = 0; n < 1024; n++) lookup('x', {}, () => {});
  const refusal = await new Promise((resolve) => lookup('x', {}, resolve));
  expect([refusal, unanswered.length]).toMatchObject([{ code: 'NETWORK_FAILED' }, 1024]);
  unanswered[0](new Error('no such name'));
  lookup('x', {}, () => {});
  expect(unanswered).toHaveLength(1025);
});
