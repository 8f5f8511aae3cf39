import { Cron } from 'croner';
import { z } from 'zod';
import type { JobDeclaration } from '../api/declarations.ts';
import { description, named, succeeds } from '../parsing/fields.ts';
import { handlerNameSchema } from '../parsing/names.ts';
import { anyone, type Capability, gives, grant, request } from './declare.ts';
import { encodedSchema } from './storage.ts';

/** The range of a Date. */
export const LAST_TIME = 8.64e15;
const time = z.number().min(-LAST_TIME).max(LAST_TIME);

const jobSchema = z
  .strictObject({
    cron: z
      .string()
      .regex(/^[\w@*?#/, -]{1,200}$/, 'expected a cron pattern such as "0 8 * * *"')
      .optional()
      .describe(
        'When it repeats, such as `0 8 * * *`. Without it, the job runs when the plugin schedules it.',
      ),
    timezone: z
      .string()
      .max(64)
      .optional()
      .describe('The time zone of `cron`, such as `Europe/Berlin`. Default: UTC.'),
    description: description.optional().describe('What the job does.'),
  })
  .superRefine(({ cron, timezone }, context) => {
    const complain = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    if (
      !succeeds(
        () => timezone === undefined || new Intl.DateTimeFormat('en', { timeZone: timezone }),
      )
    ) {
      complain('timezone', 'expected a time zone such as "Europe/Berlin"');
    }
    if (!succeeds(() => cron === undefined || new Cron(cron)))
      complain('cron', 'expected a cron pattern such as "0 8 * * *"');
  });

export const jobs = {
  permission: named(jobSchema),
  grants: (all) =>
    Object.keys(all).length > 0 ? [grant('jobs', 'run jobs in the background')] : [],
  requests: {
    'jobs.add': request(
      z.object({
        job: handlerNameSchema,
        data: encodedSchema,
        at: time.optional(),
        delayMs: time.default(0),
      }),
      gives<string>,
      ({ plugpen }) => (Object.keys(plugpen.jobs).length > 0 ? undefined : 'jobs'),
    ),
    'jobs.cancel': request(
      z.object({ id: z.string().regex(/^[\w-]{0,64}$/) }),
      gives<boolean>,
      anyone,
    ),
  },
} satisfies Capability<Record<string, JobDeclaration>>;
