/** Strict, since a misspelt `keepData` or `dryRun` that was passed over would cost data. */
import { z } from 'zod';
import { functionSchema } from '../../../sdk/parsing/parse.ts';
import type { OperationOptions } from '../access/operation.ts';
import type { Approve } from '../change/types.ts';

const CENTURY_MS = 100 * 365 * 86_400_000;

const flag = z.boolean().optional();

const operation = z.strictObject({
  onProgress: functionSchema<OperationOptions['onProgress']>().optional(),
  signal: z.instanceof(AbortSignal).optional(),
});
const change = operation.extend({
  approve: functionSchema<Approve>().optional(),
  dryRun: flag,
});
const install = change.extend({ requirements: flag });

export const optionSchemas = {
  operation,
  change,
  install,
  ensure: install.extend({ settings: z.record(z.string(), z.unknown()).optional() }),
  uninstall: z.strictObject({ keepData: flag, cascade: flag }),
  state: z.strictObject({ untilRestart: flag }),
  eval: operation.extend({ dependencies: z.record(z.string(), z.string()).optional() }),
  audit: z.strictObject({
    limit: z.int().min(1).max(10_000).default(100),
    before: z.int().default(Number.MAX_SAFE_INTEGER),
  }),
  token: z.strictObject({
    label: z.string().max(200).optional(),
    expiresInMs: z.int().min(1).max(CENTURY_MS).optional(),
  }),
};
