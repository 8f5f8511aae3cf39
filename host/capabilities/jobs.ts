import { LAST_TIME } from '../../sdk/capabilities/jobs.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Scheduler } from '../dispatch/jobs/scheduler.ts';
import { addJob, cancelJob } from '../store/jobs.ts';
import type { Database } from '../store/sql/database.ts';
import { type Handlers, reply } from './handlers.ts';

export function jobHandlers(database: Database, scheduler: Scheduler): Handlers<'jobs.'> {
  return {
    async 'jobs.add'({ job, data, at, delayMs }, request) {
      const { manifest, space, limits } = request.plugin.program;
      if (!Object.hasOwn(manifest.plugpen.jobs, job)) {
        throw new PlugpenError('ARGUMENT_INVALID', `The manifest declares no job "${job}".`);
      }
      const now = scheduler.now();
      // Never in the past, or a job could stay first for good by scheduling itself there.
      const dueAt = Math.min(Math.max(Math.ceil(at ?? now + delayMs), now), LAST_TIME);
      request.noteEffect();
      const id = await database.transaction((sql) =>
        addJob(sql, { space, name: job, dueAt, data }, limits),
      );
      scheduler.wakeAt(dueAt);
      return reply(id);
    },

    async 'jobs.cancel'({ id }, request) {
      const { space } = request.plugin.program;
      request.noteEffect();
      return reply(await database.transaction((sql) => cancelJob(sql, space, id, Date.now())));
    },
  };
}
