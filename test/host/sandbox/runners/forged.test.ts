import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Plugin } from '../../../../host/sandbox/plugin.ts';
import { Instance } from '../../../../host/sandbox/runners/instance.ts';
import { Runner } from '../../../../host/sandbox/runners/runner.ts';
import { defaultLimits } from '../../../../sdk/limits.ts';
import { parseManifest } from '../../../../sdk/manifest/manifest.ts';
import { tempDir } from '../../../support/packages.ts';

const frames = new URL('../../../../host/sandbox/wire/frames.ts', import.meta.url).href;

/** A runner that loads a plugin properly, and answers its first trip with `misbehave`. */
async function rogueRunner(misbehave: string, depth = 0) {
  const dir = tempDir();
  writeFileSync(
    path.join(dir, 'rogue.mjs'),
    `import { Socket } from 'node:net';
    import { FrameReader, writeFrames } from '${frames}';
    const socket = new Socket({ fd: 3 });
    const send = (id, method, head, ...values) =>
      socket.write(writeFrames([{ header: JSON.stringify([id, method, head]), values }])[0]);
    const reader = new FrameReader(1e9, ({ header }) => {
      const [id, method, head] = JSON.parse(header);
      if (method === 'load') send(id, null, {}, '[]');
      if (method === 'walk') { const [instance] = head.steps; ${misbehave} }
    });
    socket.on('data', (chunk) => reader.push(chunk));`,
  );
  const node = path.join(dir, 'node');
  writeFileSync(node, `#!/bin/sh\nexec '${process.execPath}' '${dir}/rogue.mjs'\n`, {
    mode: 0o755,
  });

  const served: string[] = [];
  const runner = new Runner({
    runtime: { node, addon: node, flags: [] },
    valueSize: 1000,
    temporary: false,
    alone: false,
    serve: (request) => new Promise(() => served.push(request.method)),
    observer: new Proxy(
      {},
      { get: (_, name) => () => name === 'log' && served.push('log') },
    ) as any,
    onGone() {},
  });
  onTestFinished(() => runner.process.kill('closed', ''));
  const manifest = parseManifest({ name: 'p', version: '1.0.0', plugpen: {} });
  const instance = new Instance(
    new Plugin({
      manifest,
      limits: { ...defaultLimits, hostCalls: 2, callDepth: 1, valueMb: 0.001 },
    } as any),
  );
  await runner.load(instance, '', {} as any);
  const death = await runner
    .walk([instance], '', {
      target: 'actions:go',
      mode: 'answer',
      lineage: { user: undefined, depth, instances: [] },
    })
    .catch((error) => error);
  return { reason: death.reason, served };
}

const REQUEST = `{ instance, call: 0, method: 'storage.get' }`;

test.each([
  [
    'a request for a plugin that it does not hold',
    `send(1, 'request', { ...${REQUEST}, instance: instance + 1 }, '')`,
  ],
  [
    'a log for a plugin that it does not hold',
    `send(1, 'notice', { type: 'log', instance: 0, level: 'info', text: '' })`,
  ],
  ['a method that does not exist', `send(1, 'constructor', {})`],
  ['a path for a method', `send(1, ['request', 'constructor'], {})`],
  ['a head with more fields', `send(1, 'request', { ...${REQUEST}, plugin: 'other' }, '')`],
  ['a reply to no call', `send(id + 5, null, null)`],
  ['more steps than there were', `send(id, null, { done: 2, from: [], stopped: false })`],
  [
    'two results from one step',
    `send(id, null, { done: 1, from: [0, 0], stopped: false }, '1', '2')`,
  ],
  ['a result from no step', `send(id, null, { done: 1, from: [3], stopped: false }, '1')`],
  [
    "a code that is not a runner's to give",
    `send(id, null, { done: 0, from: [], stopped: false, failure: { code: 'QUARANTINED', message: '' } })`,
  ],
  ['an oversized frame', `socket.write(Buffer.from([0, 0, 0, 0x7f]))`],
  ['noise', `socket.write(Buffer.from([8, 0, 0, 0, 4, 0, 0, 0, 1, 2, 3, 4]))`],
])('kills a runner that sends %s, and serves it nothing more', async (_, misbehave) => {
  const after = `send(9, 'request', ${REQUEST}, '')`;
  const outcome = await rogueRunner(
    misbehave.includes('done:') ? misbehave : `${misbehave}; ${after}`,
  );
  expect(outcome).toEqual({ reason: 'protocol', served: [] });
});

const FLOOD = `for (let n = 1; n < 9; n++) send(n, 'request', ${REQUEST}, '')`;

test('serves no more requests at once than the depth of the calls allows', async () => {
  const { served } = await rogueRunner(`${FLOOD}; send(9, 'constructor', {})`);
  expect(served).toHaveLength(2);
});

test('kills a runner that passes the limit on requests in flight at the greatest depth', async () => {
  const outcome = await rogueRunner(FLOOD, 1);
  expect(outcome).toEqual({ reason: 'protocol', served: Array(4).fill('storage.get') });
});

test('kills a runner whose requests in flight are too large together', async () => {
  const large = `for (const n of [1, 2]) send(n, 'request', ${REQUEST}, 'x'.repeat(20_000))`;
  const outcome = await rogueRunner(`${large}; send(9, 'constructor', {})`);
  expect(outcome).toEqual({ reason: 'protocol', served: ['storage.get'] });
});
