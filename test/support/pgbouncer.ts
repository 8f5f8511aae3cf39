import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { tempDir } from './packages.ts';
import { freePort, untilLogged } from './starting.ts';

const env = { PATH: `${process.env.PATH}:/usr/sbin` };

/** In CI a missing PgBouncer is a failure. */
export const skipPgBouncer = !process.env.CI && !!spawnSync('pgbouncer', ['-V'], { env }).error;

/** PgBouncer with its defaults and `settings`, until the test ends. Gives `store` by way of it. */
export async function throughPgBouncer(store: string, settings = '') {
  const [url, dir, port] = [new URL(store), tempDir(), await freePort()];
  chmodSync(dir, 0o755);
  writeFileSync(`${dir}/users`, `"${url.username}" "${url.password}"\n`);
  writeFileSync(
    `${dir}/pgbouncer.ini`,
    `[databases]
     * = host=127.0.0.1 port=${url.port}
     [pgbouncer]
     listen_addr = 127.0.0.1
     listen_port = ${port}
     unix_socket_dir =
     auth_file = ${dir}/users
     ${settings}\n`.replaceAll(/^ +/gm, ''),
  );
  const user = process.getuid?.() === 0 ? ['-u', 'nobody'] : [];
  const child = spawn('pgbouncer', [...user, `${dir}/pgbouncer.ini`], { env });
  const ended = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await ended));
  await untilLogged(child, 'process up');
  url.port = String(port);
  return url.href;
}
