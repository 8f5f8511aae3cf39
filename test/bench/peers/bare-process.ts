import { Socket } from 'node:net';
// oxlint-disable-next-line no-restricted-imports -- This peer is isolated-vm with nothing of ours.
import ivm from 'isolated-vm';
import { BYTES, JSON_TEXT, PREPARE, reader, send } from './bare-frames.ts';

const chains: { source: string; count: number; steps: ivm.Reference[] }[] = [];

const read = reader((kind, chain, body) => {
  if (kind === PREPARE) {
    const [source, count] = JSON.parse(body as string);
    return void (chains[chain] = { source, count, steps: [] });
  }
  const { source, count, steps } = chains[chain]!;
  for (let at = 0; at < count; at++) {
    const step = (steps[at] ??= start(source));
    const input =
      kind === BYTES
        ? new ivm.ExternalCopy(body, { transferOut: true }).copyInto({
            release: true,
            transferIn: true,
          })
        : body;
    const options = kind === BYTES ? { result: { copy: true } as const } : undefined;
    body = step.applySync(undefined, [kind === JSON_TEXT, input], options) as typeof body;
  }
  send(socket, kind, chain, body);
});

const buffer = Buffer.alloc(2 ** 18);
const onread = { buffer, callback: (length: number) => (read(buffer.subarray(0, length)), true) };
const socket = new Socket({ fd: 3, onread } as object).on('close', () => process.exit());

function start(source: string) {
  const context = new ivm.Isolate().createContextSync();
  const wrapper = `(json, value) => (json ? JSON.stringify(run(JSON.parse(value))) : run(value))`;
  return context.evalSync(`const run = ${source}; ${wrapper}`, { reference: true });
}
