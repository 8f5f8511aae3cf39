import { setTimeout as sleep } from 'node:timers/promises';

/** How long a disposed isolate and its native work may take to stop before it counts as stuck. */
const DISPOSE_GRACE_MS = 1500;

/** Whether `work` is still going on when that time is up. */
export async function outlasts(work: Promise<unknown> | undefined): Promise<boolean> {
  return (
    work !== undefined && Promise.race([work.then(() => false), sleep(DISPOSE_GRACE_MS, true)])
  );
}
