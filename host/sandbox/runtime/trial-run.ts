import { spawn } from 'node:child_process';

const TIMEOUT_MS = 20_000;

/** Whether `node` ends well with these arguments. Like a runner, it has a socket on descriptor 3. */
export function succeeds(node: string, args: string[]): Promise<boolean> {
  return new Promise((resolve) => {
    spawn(node, args, {
      env: { ...process.env, NODE_OPTIONS: '' },
      stdio: ['ignore', 'ignore', 'ignore', 'overlapped'],
      timeout: TIMEOUT_MS,
      windowsHide: true,
    })
      .on('error', () => resolve(false))
      .on('close', (code) => resolve(code === 0));
  });
}
