/** What the API tells of the host as a whole. */
import { z } from 'zod';
import { named, text, time } from './parts.ts';

const finding = { ok: z.boolean(), detail: text };

export const health = named(
  'Health',
  z.object({
    ready: z.boolean(),
    checks: z.array(
      z.object({ name: z.enum(['host', 'store', 'runtime', 'plugins']), ...finding }),
    ),
  }),
);

export const doctorFinding = named(
  'DoctorFinding',
  z.object({
    check: z.enum(['runtime', 'store', 'bundles', 'leftovers']),
    ...finding,
    hint: text.optional(),
  }),
);

export const auditEntry = named(
  'AuditEntry',
  z.object({
    id: z.int(),
    time,
    caller: text,
    operation: text,
    subject: text,
    outcome: z.enum(['done', 'refused', 'failed']),
    detail: text,
  }),
);

export const tokenInfo = named(
  'TokenInfo',
  z.object({ id: text, caller: text, label: text, createdAt: time, expiresAt: time.optional() }),
);
