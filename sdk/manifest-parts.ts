/** The schemas of the entries in a manifest. Their descriptions are what an editor shows. */
import { Cron } from 'croner';
import { z } from 'zod';
import { checkBounds } from './codec/bounds.ts';
import { hostPatternSchema, RESERVED_HEADER } from './hosts.ts';
import {
  eventPatternSchema,
  handlerNameSchema,
  packageNameSchema,
  packagePatternSchema,
  servicePermissionSchema,
} from './names.ts';
import { boundedArray } from './parse.ts';
import { OPENING } from './schema-defaults.ts';

export const MAX_ENTRIES = 500;
const JSON_LIMITS = { size: 65_536, depth: 32 };
const SHAPING = ['type', 'properties', 'additionalProperties', ...OPENING];

export const title = z.string().min(1).max(200);
export const description = z.string().max(2000);
const neighbours = boundedArray(z.union([z.literal('*'), packageNameSchema]), MAX_ENTRIES);

const boundedJson = z
  .unknown()
  .refine(isWithinBounds, `expected at most 64 KB of JSON, ${JSON_LIMITS.depth} levels deep`);
const jsonSchema = z
  .record(z.string(), z.unknown())
  .refine((schema) => boundedJson.safeParse(schema).success, {
    error: `expected a schema of at most 64 KB, ${JSON_LIMITS.depth} levels deep`,
  });
export const settingsSchema = jsonSchema
  .refine(({ type = 'object' }) => type === 'object', 'expected a schema of type "object"')
  .refine(
    // A bare map of settings is a schema too, but one that says nothing.
    (schema) => Object.keys(schema).length === 0 || SHAPING.some((keyword) => keyword in schema),
    'expected a JSON Schema, with the settings under "properties"',
  );

export const hookSchema = z.strictObject({
  before: neighbours.optional().describe('Plugins to run before. "*" is all others.'),
  after: neighbours.optional().describe('Plugins to run after. "*" is all others.'),
  at: z.enum(['before', 'after', 'instead']).optional().describe('Where to join an around hook.'),
});

export const actionSchema = z.strictObject({
  title: title.optional(),
  description: description.optional(),
  input: jsonSchema.optional().describe('A JSON Schema that the input must pass.'),
  group: boundedArray(title, 8)
    .optional()
    .describe('The groups that it is listed under, outermost first.'),
});

export const menuEntrySchema = z.strictObject({
  label: title,
  action: handlerNameSchema,
  input: boundedJson.optional(),
  menu: boundedArray(title, 8).optional().describe('The menu and submenus that it goes in.'),
  accelerator: z
    .string()
    .regex(
      /^(?:(?:Ctrl|Alt|Shift|Meta)\+){0,4}(?:[!-~]|[A-Z][A-Za-z\d]{1,15})$/,
      'expected a key such as "Ctrl+Shift+S" or "F5"',
    )
    .optional(),
});

export const jobSchema = z
  .strictObject({
    cron: z
      .string()
      .regex(/^[\w@*?#/, -]{1,200}$/, 'expected a cron pattern such as "0 8 * * *"')
      .optional(),
    timezone: z
      .string()
      .max(64)
      .optional()
      .describe('An IANA name, such as "Europe/Berlin". Default: UTC.'),
    description: description.optional(),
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

export const eventsSchema = boundedArray(eventPatternSchema, MAX_ENTRIES);

export const routesSchema = boundedArray(
  z
    .string()
    .max(200)
    .regex(
      /^(?:GET|POST|PUT|PATCH|DELETE) (?:\/|(?:\/(?::[A-Za-z]\w*|\w[\w.-]*))+)$/,
      'expected a route such as "GET /" or "DELETE /notes/:id"',
    ),
  MAX_ENTRIES,
);

export const assetsSchema = z
  .string()
  .max(200)
  .regex(
    /^(?:\.\/)?\w[\w.-]*(?:\/\w[\w.-]*)*\/?$/,
    'expected a folder within the package, such as "assets"',
  );

export const permissionsSchema = z.strictObject({
  storage: z.boolean().optional().describe('Use ctx.storage and ctx.user.storage.'),
  network: boundedArray(hostPatternSchema, MAX_ENTRIES)
    .optional()
    .describe('The hosts that fetch may reach.'),
  services: boundedArray(servicePermissionSchema, MAX_ENTRIES)
    .optional()
    .describe('The services of the application to call, or "*" for all.'),
  plugins: boundedArray(packagePatternSchema, MAX_ENTRIES)
    .optional()
    .describe('The plugins whose actions to run.'),
  variables: z
    .enum(['read', 'write'])
    .optional()
    .describe('Use the variables that all plugins share.'),
});

export const secretSchema = z.strictObject({
  host: hostPatternSchema.refine((host) => !host.includes('*'), 'expected one host, with no "*"'),
  header: z
    .string()
    .regex(/^[A-Za-z][\w-]{0,127}$/, 'expected the name of a header')
    .refine((header) => !RESERVED_HEADER.test(header), 'expected a header that a request may set'),
  prefix: z
    .string()
    .regex(/^[ -~]{0,64}$/, 'expected up to 64 printable ASCII characters')
    .optional()
    .describe('Goes before the secret, as "Bearer " does.'),
  description: description.optional(),
});

function isWithinBounds(value: unknown): boolean {
  return succeeds(() => checkBounds(JSON.stringify(value), JSON_LIMITS));
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
