import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { Assembly } from '../assemble.ts';
import { listJobs } from '../dispatch/jobs/list.ts';

const MAX_RUNS = 20_000;
const MAX_ADVANCE_MS = 100 * 366 * 24 * 3_600_000;

const advanceSchema = z.number().min(0).max(MAX_ADVANCE_MS);

/** Stops at each job's time, since the scheduler makes one run of all the times that it missed. */
export async function advanceClock(assembly: Assembly, ms: number): Promise<number> {
  const { scheduler, catalog, bus } = assembly;
  const goal = scheduler.skewMs + parseOrThrow(advanceSchema, ms, 'ARGUMENT_INVALID', 'The time');
  let runs = 0;
  for (;;) {
    const next = (await listJobs(assembly, undefined)).find(
      ({ plugin, running }) => !running && catalog.find(plugin)?.status.state === 'enabled',
    );
    const skewMs = next ? next.dueAt.getTime() - Date.now() : Infinity;
    if (skewMs > goal) break;
    if (runs >= MAX_RUNS) throw tooManyRuns();
    scheduler.skewMs = Math.max(scheduler.skewMs, skewMs);
    const ran = await scheduler.runDue();
    await bus.idle();
    if (ran === 0) break;
    runs += ran;
  }
  scheduler.skewMs = goal;
  return runs;
}

function tooManyRuns(): PlugpenError {
  return new PlugpenError('QUOTA_EXCEEDED', `More than ${MAX_RUNS} jobs fell due in one advance.`, {
    hint: 'Advance by less, or look for a job that schedules itself without a delay.',
  });
}
