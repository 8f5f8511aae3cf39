/** Large bytes are moved and freed on their way, and long strings travel apart. None may notice. */
import { Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { hook } from '../../../host/index.ts';
import { release, snapshot, write } from '../../../host/sandbox/wire/large-buffers.ts';
import { hookPlugin, startAction, startHost } from '../../support/host.ts';

const LENGTH = 300_000;
const filled = (byte) => new Uint8Array(LENGTH).fill(byte);
const ends = (bytes) => [bytes.length, bytes[0], bytes.at(-1)];

test.each(['shared', 'process'])(
  'each %s step of a chain gets its own bytes',
  async (isolation) => {
    const { host, add } = await startHost({ isolation, hooks: { h: hook.collect() } });
    for (const name of ['a', 'b', 'c']) await add(hookPlugin(name, '(v) => (v[0]++, v)'));
    const input = filled(1);
    const results = await host.call('h', input);
    expect(results.map(ends)).toEqual(Array(3).fill([LENGTH, 2, 1]));
    expect(ends(input)).toEqual([LENGTH, 1, 1]);
  },
);

test('a filter keeps the last good bytes when a step fails', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.filter() } });
  await add(hookPlugin('fails-first', '(v) => { v.fill(9); throw 1; }'));
  await add(hookPlugin('works', '(v) => v.map((byte) => byte + 1)'));
  await add(hookPlugin('fails-last', '(v) => { v.fill(9); throw 1; }'));
  for (const byte of [1, 5])
    expect(ends(await host.call('h', filled(byte)))).toEqual([LENGTH, byte + 1, byte + 1]);
});

test('every after handler sees the bytes of the input', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.around() } });
  for (const name of ['a', 'b'])
    await add(hookPlugin(name, '(sum, ctx) => sum + ctx.input.at(-1)', { at: 'after' }));
  for (const byte of [1, 5]) expect(await host.call('h', filled(byte), () => 0)).toBe(2 * byte);
});

test('both sides keep their bytes, and later changes reach nobody', async () => {
  const { go } = await startAction(`const last = globalThis.kept ?? input; globalThis.kept = input;
    setTimeout(() => last.fill(0));
    return last === input ? input.slice() : last.map(() => input.at(-1));`);
  const input = filled(3);
  const first = go(input);
  input.fill(4);
  const results = [await first, await go(input)];
  expect([...results, input].map(ends)).toEqual([3, 4, 4].map((byte) => [LENGTH, byte, byte]));
});

test('calls that overlap, of any length, keep their own bytes', async () => {
  const { go } = await startAction('return input;');
  const inputs = [1, 2, 3, 4].map((byte) => filled(byte).subarray(byte * 1000));
  for (const order of [inputs, inputs.toReversed()])
    expect((await Promise.all(order.map(go))).map(ends)).toEqual(order.map(ends));
});

test('long strings pass through a chain, in and beside other values', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.filter() } });
  for (const name of ['a', 'b']) await add(hookPlugin(name, '(v) => v'));
  const [plain, wide] = ['x\n'.repeat(LENGTH), 'é😀'.repeat(LENGTH)];
  const lone = `${plain}\ud800`;
  for (const value of [plain, wide, lone, { plain, bytes: Uint8Array.of(1), more: [wide, lone] }])
    expect(await host.call('h', value)).toEqual(value);
});

test('bytes that a socket has yet to write are freed only afterwards', () => {
  let finish;
  const bytes = filled(1);
  write(new Writable({ write: (_chunk, _encoding, done) => (finish = done) }), bytes);
  release(bytes);
  expect(bytes.length).toBe(LENGTH);
  finish();
  expect(bytes.length).toBe(0);
});

test('a snapshot that a socket has yet to write is not used again', () => {
  const first = snapshot([filled(1)]);
  write(new Writable({ write() {} }), first);
  release(first);
  snapshot([filled(2)]);
  expect(ends(first)).toEqual([LENGTH, 1, 1]);
});
