/**
 * The first stage of a confined runner: `launcher <koffi's folder> <Node's arguments>`. It rules out
 * io_uring, lets go of what the application left open, and becomes the runner.
 */
import { existsSync, readdirSync } from 'node:fs';
import { messageOf } from '../../../sdk/errors.ts';
import { LAUNCH_FAILED } from '../../../sdk/wire/messages.ts';
import { withoutRings } from './filters.ts';
import { Kernel } from './kernel.ts';

const SOCKET = 3;
const [F_SETFD, FD_CLOEXEC] = [2, 1];
const CLOSE_RANGE_CLOEXEC = 4;
const [SOL_SOCKET, SO_SNDBUF] = [1, 7];
const SEND_BYTES = 2 ** 20;

const [koffi = '', ...args] = process.argv.slice(2);
const { execve } = process as unknown as { execve(file: string, args: string[]): never };

try {
  const kernel = new Kernel(koffi);
  // Node marks all that it inherits to be closed.
  kernel.call('fcntl', SOCKET, F_SETFD, 0);
  closeAllAfter(SOCKET, kernel);
  widenSocket(kernel);
  kernel.install(withoutRings(kernel.arch));
  execve(process.execPath, [process.execPath, ...args]);
} catch (error) {
  console.error(`${LAUNCH_FAILED}${messageOf(error)}`);
  process.exit(1);
}

/** So that a large result leaves in one write. Node has no function for it, and it is only a gain. */
function widenSocket(kernel: Kernel): void {
  try {
    kernel.call('setsockopt', SOCKET, SOL_SOCKET, SO_SNDBUF, Int32Array.of(SEND_BYTES), 4);
  } catch {
    // The result then leaves in more.
  }
}

/** Only at the `execve`, since this process's own threads still use some. */
function closeAllAfter(last: number, kernel: Kernel): void {
  try {
    kernel.call('close_range', last + 1, 2 ** 31 - 1, CLOSE_RANGE_CLOEXEC);
  } catch {
    // Linux before 5.11. The descriptor of the listing itself is gone by now.
    const open = readdirSync('/proc/self/fd').filter((fd) => existsSync(`/proc/self/fd/${fd}`));
    for (const fd of open.map(Number)) if (fd > last) kernel.call('fcntl', fd, F_SETFD, FD_CLOEXEC);
  }
}
