/** For servers that tests start as programs. */
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as { port: number };
  await once(probe.close(), 'close');
  return port;
}

/** Resolves once `server` has written `text` to stderr. Rejects with its log if it ends first. */
export function untilLogged(server: ChildProcessWithoutNullStreams, text: string) {
  let log = '';
  return new Promise<void>((resolve, reject) => {
    server.stderr.on('data', function read(chunk) {
      if (!(log += chunk).includes(text)) return;
      server.stderr.off('data', read);
      resolve();
    });
    once(server, 'close').then(
      () => reject(new Error(`${server.spawnfile} ended: ${log}`)),
      reject,
    );
  });
}
