import { messageOf } from '../../../sdk/errors.ts';
import { allowList } from './filters.ts';
import { Kernel } from './kernel.ts';

const RLIMIT_CORE = 4;

/**
 * The second stage, for a process that the launcher started. From here on it can open nothing, so
 * it must have loaded all that it needs. Gives the reason if it is not confined after all.
 */
export function confine(koffi: string): string | undefined {
  // Each opens something on first use. The time zone would turn to UTC in silence.
  void [process.stderr, new Date().toString(), new Intl.DateTimeFormat().resolvedOptions()];
  try {
    const kernel = new Kernel(koffi);
    // A dump would put every plugin's memory on the disk.
    kernel.call('prlimit64', 0, RLIMIT_CORE, Buffer.alloc(16), 0);
    kernel.install(allowList(kernel.arch, process.pid));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
