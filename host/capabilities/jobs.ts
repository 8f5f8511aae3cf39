import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { handlerNameSchema } from '../../sdk/names.ts';
import type { Parts } from '../parts.ts';
import { addJob, cancelJob } from '../store/jobs.ts';
import { encodedSchema } from './areas.ts';
import { type Capability, method, trustedReply } from './capability.ts';

/** The range of a Date. */
const LAST_TIME = 8.64e15;
const time = z.number().min(-LAST_TIME).max(LAST_TIME);

export function jobsCapability({ store: { database }, scheduler }: Parts): Capability {
  return {
    'jobs.add': method({
      args: z.object({
        job: handlerNameSchema,
        data: encodedSchema,
        at: time.optional(),
        delayMs: time.default(0),
      }),
      missing: ({ plugpen }) => (Object.keys(plugpen.jobs).length > 0 ? undefined : 'jobs'),
      async serve({ job, data, at, delayMs }, request) {
        const { manifest, space, limits } = request.plugin.program;
        if (!Object.hasOwn(manifest.plugpen.jobs, job)) {
          throw new PlugpenError('ARGUMENT_INVALID', `The manifest declares no job "${job}".`);
        }
        const now = scheduler.now();
        // Never in the past, or a job could keep its turn for good by scheduling itself there.
        const dueAt = Math.min(Math.max(Math.ceil(at ?? now + delayMs), now), LAST_TIME);
        request.noteEffect();
        const id = await database.transaction((sql) =>
          addJob(sql, { space, name: job, dueAt, data }, limits),
        );
        scheduler.wakeAt(dueAt);
        return trustedReply(id);
      },
    }),

    'jobs.cancel': method({
      args: z.object({ id: z.string().regex(/^[\w-]{0,64}$/) }),
      missing: () => undefined,
      async serve({ id }, request) {
        request.noteEffect();
        return trustedReply(
          await database.transaction((sql) =>
            cancelJob(sql, request.plugin.program.space, id, Date.now()),
          ),
        );
      },
    }),
  };
}
