/**
 * The floor: a socket to another process, which enters isolates on its main thread. It has no
 * limits, checks or envelopes, and copies a value no more than the socket and the isolate need.
 */
import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { release } from '../../../host/sandbox/wire/large-buffers.ts';
import { type Contender, SOURCES } from '../work.ts';
import { BYTES, JSON_TEXT, PREPARE, reader, send, TEXT } from './bare-frames.ts';

export function bare(): Contender {
  const script = fileURLToPath(new URL('bare-process.ts', import.meta.url));
  const child = spawn(process.execPath, ['--no-node-snapshot', script], {
    stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
  });
  const socket = child.stdio[3] as Socket;
  const waiting: ((value: unknown) => void)[] = [];
  const read = reader((kind, _chain, body) =>
    waiting.shift()!(kind === JSON_TEXT ? JSON.parse(body as string) : body),
  );
  socket.on('data', (chunk: Buffer) => (read(chunk), release(chunk)));
  // The caller may change its bytes as soon as the call has begun, as it may with a worker.
  const snapshot = new Uint8Array(2 ** 22);
  let chains = 0;
  return {
    name: 'bare mechanism',
    passesBytes: true,
    async prepare(kind, count) {
      const chain = chains++;
      send(socket, PREPARE, chain, JSON.stringify([SOURCES[kind], count]));
      return (value) =>
        new Promise((resolve) => {
          waiting.push(resolve);
          if (value instanceof Uint8Array) {
            snapshot.set(value);
            send(socket, BYTES, chain, snapshot.subarray(0, value.length));
          } else if (typeof value === 'string') send(socket, TEXT, chain, value);
          else send(socket, JSON_TEXT, chain, JSON.stringify(value));
        });
    },
    pids: async () => [child.pid!],
    close: async () => void child.kill('SIGKILL'),
  };
}
