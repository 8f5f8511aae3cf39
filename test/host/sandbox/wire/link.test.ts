import { Duplex } from 'node:stream';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { runnerGate } from '../../../../host/sandbox/runners/gate.ts';
import { FrameReader, writeFrames } from '../../../../host/sandbox/wire/frames.ts';
import { Link } from '../../../../host/sandbox/wire/link.ts';
import { runnerHeads } from '../../../../sdk/wire/protocol.ts';

const SEEDED = { seed: 3, numRuns: 400 };
const text = fc.string({ unit: 'grapheme' });
const value = fc.oneof(
  text,
  fc.record({ text, bytes: fc.uint8Array() }, { noNullPrototype: true }),
);
const frame = fc.record(
  { header: text, values: fc.array(value, { maxLength: 3 }) },
  { noNullPrototype: true },
);

const bytesOf = (frames) => Buffer.concat(writeFrames(frames).map((piece) => Buffer.from(piece)));

function hostSide() {
  const socket = new Duplex({ read() {}, write: (chunk, _, done) => (sent.push(chunk), done()) });
  const [sent, calls, faults] = [[], [], []] as any[][];
  const accept = (method) => async (packet) => (
    calls.push([method, packet.head]),
    { head: null, values: [] }
  );
  const api = { request: accept('request'), notice: accept('notice') };
  const link = new Link<any>(socket, api, {
    gate: runnerGate(1000),
    defer: queueMicrotask,
    onFault: (why) => faults.push(why),
  });
  return {
    link,
    api,
    sent,
    calls,
    faults,
    receive: (bytes) => socket.emit('data', Buffer.from(bytes)),
  };
}

test('frames come out as they went in, however the stream is cut', async () => {
  const property = fc.property(
    fc.array(frame),
    fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
    (frames, sizes) => {
      const read = [];
      const reader = new FrameReader(1e6, (one) => read.push(one));
      const bytes = bytesOf(frames);
      for (let at = 0, n = 0; at < bytes.length;)
        reader.push(bytes.subarray(at, (at += sizes[n++ % sizes.length]!)));
      expect(read).toEqual(frames);
    },
  );
  await fc.assert(property, SEEDED);
});

test('the gate passes on a message only if its method and head are in the protocol', async () => {
  const method = fc.oneof(
    fc.constantFrom('request', 'notice', 'constructor', '__proto__', 'then', null),
    fc.jsonValue(),
  );
  const field = fc.oneof(
    fc.nat(3),
    fc.constantFrom('log', 'info', 'background', true),
    fc.jsonValue(),
  );
  const head = fc.oneof(
    fc.record({ instance: field, call: field, method: field }),
    fc.dictionary(
      fc.constantFrom('type', 'instance', 'level', 'text', 'active', '__proto__'),
      field,
    ),
  );
  let passed = 0;
  const property = fc.property(method, head, (name, fields) => {
    const { receive, calls, faults } = hostSide();
    receive(bytesOf([{ header: JSON.stringify([1, name, fields]), values: [] }]));
    expect(calls.length + faults.length).toBe(1);
    for (const [called, given] of calls)
      expect(runnerHeads.calls[called].parse(given)).toEqual(fields);
    passed += calls.length;
  });
  await fc.assert(property, { ...SEEDED, numRuns: 2000 });
  expect(passed).toBeGreaterThan(0);
});

test('a damaged frame is refused or is still valid, and never throws', async () => {
  const header = JSON.stringify([1, 'request', { instance: 1, call: 0, method: 'm' }]);
  const good = bytesOf([{ header, values: [{ text: 'a', bytes: new Uint8Array(3) }] }]);
  const property = fc.property(fc.nat(good.length - 1), fc.nat(255), (at, byte) => {
    const { receive, calls } = hostSide();
    receive(Uint8Array.from(good).with(at, byte));
    for (const [called, given] of calls)
      expect(runnerHeads.calls[called].safeParse(given).success).toBe(true);
  });
  await fc.assert(property, SEEDED);
});

test('closing rejects pending and later calls', async () => {
  const { link } = hostSide();
  const reason = new Error('gone');
  const pending = link.remote.usage({ head: null, values: [] });
  link.close(reason);
  await expect(pending).rejects.toBe(reason);
  await expect(link.remote.usage({ head: null, values: [] })).rejects.toBe(reason);
});

test('an error thrown by a method is never sent', async () => {
  const { api, receive, sent, faults } = hostSide();
  api.request = () => Promise.reject(new Error('/secret/path'));
  receive(
    bytesOf([
      { header: JSON.stringify([1, 'request', { instance: 1, call: 0, method: 'm' }]), values: [] },
    ]),
  );
  await expect.poll(() => faults).toHaveLength(1);
  expect(sent).toEqual([]);
});

test('large texts and buffers keep their places among small ones', () => {
  const values = ['é'.repeat(40_000), { text: 'a', bytes: new Uint8Array(40_000).fill(1) }, 'z'];
  const frames = [
    { header: 'one', values },
    { header: 'two', values: values.toReversed() },
  ];
  const read = [];
  new FrameReader(1e6, (one) => read.push(one)).push(bytesOf(frames));
  expect(read).toEqual(frames);
});

test("a value's buffer holds nothing of the messages around it", () => {
  const bytes = Uint8Array.of(1, 2, 3);
  const frames = [
    { header: 'one', values: [{ text: '', bytes }] },
    { header: 'two', values: ['for another plugin'] },
  ];
  const read = [];
  new FrameReader(1e6, (one) => read.push(one)).push(bytesOf(frames));
  expect(new Uint8Array(read[0].values[0].bytes.buffer)).toEqual(bytes);
});

test('a closed link can be collected, with all that it refers to', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const closed = await (async () => {
    const { link } = hostSide();
    const call = link.remote.usage({ head: null, values: [] });
    link.close(new Error('gone'));
    await expect(call).rejects.toThrow('gone');
    return new WeakRef(link);
  })();
  await expect
    .poll(() => (collect(), closed.deref() === undefined), { timeout: 10_000 })
    .toBe(true);
});
