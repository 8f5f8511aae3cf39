/** A runner process: isolates, and one socket to the host on descriptor 3. */
import { Socket, type SocketConstructorOpts } from 'node:net';
import { bytesOf, joined, textOf } from '../../sdk/codec/encoded.ts';
import type { HostApi, Load, RunnerApi } from '../../sdk/wire/protocol.ts';
import { release } from '../sandbox/wire/large-buffers.ts';
import { Link } from '../sandbox/wire/link.ts';
import { confine } from './confinement/confine.ts';
import type { HostPort } from './host-port.ts';
import { Inspection } from './inspection.ts';
import { PluginIsolate } from './plugin-isolate.ts';
import { RunQueue } from './run-queue.ts';
import { stayAwake } from './stay-awake.ts';
import { Walk } from './walk.ts';

const isolates = new Map<number, PluginIsolate>();
const inspections = new Map<number, Inspection>();

const api: RunnerApi = {
  async confine({ head: { koffi } }) {
    return { head: { problem: confine(koffi) }, values: [] };
  },

  async load({ head, values: [code = '', setup = ''] }) {
    const isolate = new PluginIsolate(head, host, queue, inspectionFor(head));
    isolates.set(head.instance, isolate);
    const outcome = await isolate.load(head.call, textOf(code), textOf(setup));
    if (outcome && 'failure' in outcome) return { head: outcome, values: [] };
    return { head: {}, values: [joined(outcome?.value ?? '')] };
  },

  async unload({ head }) {
    const isolate = isolates.get(head.instance);
    isolates.delete(head.instance);
    inspections.delete(head.instance);
    return { head: (await isolate?.unload()) ?? { stuck: false, cpuMs: 0 }, values: [] };
  },

  async usage() {
    const head = await Promise.all([...isolates.values()].map((isolate) => isolate.usage()));
    return { head, values: [] };
  },

  async inspect({ head, values: [command = ''] }) {
    inspections.get(head.instance)?.send(textOf(command));
    return { head: null, values: [] };
  },
};

// Every read goes into this one buffer.
const buffer = Buffer.allocUnsafeSlow(2 ** 18);
const onread = {
  buffer,
  callback(length: number): void {
    link.read(buffer.subarray(0, length));
    // The rest of a large value is on its way.
    stayAwake();
  },
};
const socket = new Socket({
  fd: 3,
  readable: true,
  writable: true,
  onread,
} as SocketConstructorOpts);
// Node 26 opens the socket only with leave to use the network, which nothing needs from here on.
(process.permission as { drop?(scope: string): void }).drop?.('net');
const trust = (_method: string, head: unknown): unknown => head;
const link = new Link<HostApi>(socket, api, {
  gate: { maxFrameBytes: Infinity, call: trust, reply: trust },
  defer: setImmediate,
  onFault: fail,
});
link.serve('walk', (id, trip) => {
  const walk = new Walk(trip, isolates, (end) => {
    link.reply(id, end);
    if (end.values.some(bytesOf)) link.flush();
    for (const value of [...trip.values, ...end.values]) release(bytesOf(value));
  });
  walk.start();
});
const queue = new RunQueue(link.flush);

const { request, notice } = link.remote;
const host: HostPort = {
  request: (head, value) => request({ head, values: [value] }),
  notice: (head) => void notice({ head, values: [] }),
  flush: link.flush,
};

socket.on('close', die).on('error', die);
process.on('uncaughtException', fail);
// A terminal sends these to the whole process group. The host decides when its runners end.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

function inspectionFor({ instance, inspected }: Load): Inspection | undefined {
  if (!inspected) return undefined;
  const inspection = new Inspection((event, message = '') =>
    link.remote.inspection({ head: { instance, event }, values: [message] }),
  );
  inspections.set(instance, inspection);
  return inspection;
}

function fail(reason: unknown): void {
  console.error(reason);
  die();
}

/** An ordinary exit would wait for any isolate that is stuck. */
function die(): void {
  process.kill(process.pid, 'SIGKILL');
}
