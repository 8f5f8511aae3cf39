/** Whatever a runner sends, the host takes it as the protocol says or refuses it. */
import { Duplex } from 'node:stream';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { runnerGate } from '../../../../host/sandbox/runners/gate.ts';
import { FrameReader, writeFrames } from '../../../../host/sandbox/wire/frames.ts';
import { Link } from '../../../../host/sandbox/wire/link.ts';
import { decode } from '../../../../sdk/codec/decode.ts';
import { encode } from '../../../../sdk/codec/encode.ts';
import { bytesOf, joinEncoded, textOf } from '../../../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../../../sdk/errors.ts';
import { runnerHeads } from '../../../../sdk/wire/protocol.ts';

const SEEDED = { seed: 7, numRuns: 1000 };
const wire = (frames) => Buffer.concat(writeFrames(frames).map((piece) => Buffer.from(piece)));

/** Each removes a few bytes somewhere, and puts others there. */
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 2 })), {
  maxLength: 3,
});
function damage(bytes: Uint8Array, changes: [number, number, Uint8Array][]): Buffer {
  const list = [...bytes];
  for (const [at, removed, added] of changes)
    list.splice(at % (list.length + 1), removed, ...added);
  return Buffer.from(list);
}

test('a damaged stream gives the same frames and the same refusal, however it is cut', async () => {
  const value = fc.oneof(fc.string(), fc.record({ text: fc.string(), bytes: fc.uint8Array() }));
  const frames = fc.array(
    fc.record({ header: fc.string(), values: fc.array(value, { maxLength: 2 }) }),
  );
  const read = (bytes: Buffer, size: number) => {
    const seen = [];
    const reader = new FrameReader(500, (frame) => seen.push(frame));
    try {
      for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
    } catch (error) {
      expect(error.message).toMatch(/^(a frame of|an oversized|too many values|a part that)/);
      seen.push(error.message);
    }
    return seen;
  };
  const property = fc.property(
    frames,
    edits,
    fc.integer({ min: 1, max: 30 }),
    (sent, changes, size) => {
      const bytes = damage(wire(sent), changes);
      expect(read(bytes, size)).toEqual(read(bytes, bytes.length));
    },
  );
  await fc.assert(property, SEEDED);
});

test('a call gets only a reply of its own kind, and nothing is heard after a fault', async () => {
  const valid = {
    confine: {},
    load: { failure: { code: 'TIMEOUT', message: '' } },
    walk: { done: 1, from: [0], stopped: false },
    unload: { stuck: false, cpuMs: 1 },
    usage: [{ instance: 1, cpuMs: 1, memoryBytes: 1 }],
  };
  const kinds = Object.entries(valid);
  const notice = { type: 'background', instance: 1, active: true };
  const head = fc.oneof(fc.constantFrom<unknown>(...Object.values(valid), notice), fc.jsonValue());
  const message = fc.oneof(
    { weight: 6, arbitrary: fc.nat(4).map((n) => [n + 1, null, kinds[n][1]]) },
    { weight: 3, arbitrary: fc.constant([1, 'notice', notice]) },
    {
      weight: 2,
      arbitrary: fc.tuple(fc.nat(6), fc.constantFrom(null, 'notice', 'toString'), head),
    },
    { weight: 1, arbitrary: fc.jsonValue() },
  );
  let answered = 0;
  const property = fc.asyncProperty(fc.array(message), async (messages) => {
    const socket = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
    const events: string[] = [];
    const api = { notice: async () => (events.push('notice'), { head: null, values: [] }) };
    const onFault = () => events.push('fault');
    const link = new Link<any>(socket, api, {
      gate: runnerGate(1000),
      defer: queueMicrotask,
      onFault,
    });
    const calls = kinds.map(([method]) => link.remote[method]({ head: null, values: [] }));
    for (const each of messages)
      socket.emit('data', wire([{ header: JSON.stringify(each), values: [] }]));
    const gone = new Error('gone');
    link.close(gone);
    for (const [n, outcome] of (await Promise.allSettled(calls)).entries()) {
      if (outcome.status === 'rejected') expect(outcome.reason).toBe(gone);
      else answered += Number(Boolean(runnerHeads.replies[kinds[n][0]].parse(outcome.value.head)));
    }
    expect(events.slice(0, -1)).not.toContain('fault');
  });
  await fc.assert(property, { ...SEEDED, numRuns: 300 });
  expect(answered).toBeGreaterThan(0);
});

test('a damaged value is decoded or refused with a code', async () => {
  const limits = { size: 1e6, depth: 20 };
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    maxDepth: 3,
  });
  const values = fc.tuple(anything, fc.constantFrom<unknown>(/a+/u, new TypeError('x'), 1));
  const property = fc.property(values, edits, edits, (value, ofText, ofBytes) => {
    const encoded = encode(value, limits);
    const text = damage(Buffer.from(textOf(encoded)), ofText).toString();
    const bytes = new Uint8Array(damage(bytesOf(encoded) ?? new Uint8Array(), ofBytes));
    try {
      decode(joinEncoded(text, bytes), limits);
    } catch (error) {
      expect(error).toBeInstanceOf(PlugpenError);
      expect(error.code).toBeOneOf(['VALUE_INVALID', 'VALUE_TOO_LARGE']);
    }
  });
  await fc.assert(property, SEEDED);
});
