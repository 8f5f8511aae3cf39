import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

const entry = new URL('../../host/index.ts', import.meta.url).href;

/** Runs `body` in a process of its own, with `host` and `admin` open on `options.dir`. */
export function startApplication(options: any, body: string, before = '') {
  const policy = {
    registries: [],
    callers: { admin: { can: ['*'], from: ['*'] } },
    ...options.policy,
  };
  const source = `${before}
    const { createHost } = await import(${JSON.stringify(entry)});
    const host = await createHost(${JSON.stringify({ ...options, policy })});
    const admin = host.as('admin');
    ${body}`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', source], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines: string[] = [];
  createInterface(child.stdout).on('line', (line) => lines.push(line));
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  return { child, lines, exited };
}

/** An orphan that has died may stay a zombie where no init process collects it. */
export function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
