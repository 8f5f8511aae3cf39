import { Socket } from 'node:net';
// oxlint-disable-next-line no-restricted-imports -- This peer is isolated-vm with nothing of ours.
import ivm from 'isolated-vm';
import { BYTES, JSON_TEXT, PREPARE, reader, send } from './bare-frames.ts';

const COPY = { copy: true } as const;
const TRANSFER = { release: true, transferIn: true };
const chains: { source: string; count: number; steps: ivm.Reference[] }[] = [];

const read = reader((kind, chain, body) => {
  if (kind === PREPARE) {
    const [source, count] = JSON.parse(body as string);
    return void (chains[chain] = { source, count, steps: [] });
  }
  const { source, count, steps } = chains[chain]!;
  for (let at = 0; at < count; at++) {
    const step = (steps[at] ??= start(source));
    if (kind === BYTES) {
      const moved = new ivm.ExternalCopy(body, { transferOut: true });
      body = step.applySync(undefined, [moved.copyInto(TRANSFER)], { result: COPY }) as Uint8Array;
    } else {
      // In a list, a short text is passed twice as fast.
      const args = [kind === JSON_TEXT ? [body] : body];
      const result = step.applySync(undefined, args, { arguments: COPY, result: COPY });
      body = kind === JSON_TEXT ? result[0] : result;
    }
  }
  send(socket, kind, chain, body);
});

const buffer = Buffer.alloc(2 ** 18);
const onread = { buffer, callback: (length: number) => (read(buffer.subarray(0, length)), true) };
const socket = new Socket({ fd: 3, onread } as object).on('close', () => process.exit());

function start(source: string) {
  const context = new ivm.Isolate().createContextSync();
  const wrapper = `(v) => (Array.isArray(v) ? [JSON.stringify(run(JSON.parse(v[0])))] : run(v))`;
  return context.evalSync(`const run = ${source}; ${wrapper}`, { reference: true });
}
