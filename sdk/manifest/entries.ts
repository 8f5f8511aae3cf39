/** The schemas of the entries in a manifest. Their descriptions are what an editor shows. */
import { z } from 'zod';
import { OPENING } from '../api/settings.ts';
import { checkBounds } from '../codec/bounds.ts';
import { description, MAX_ENTRIES, succeeds, title } from '../parsing/fields.ts';
import { eventPatternSchema, handlerNameSchema, packageNameSchema } from '../parsing/names.ts';
import { boundedArray } from '../parsing/parse.ts';

const JSON_LIMITS = { size: 65_536, depth: 32 };
const SHAPING = ['type', 'properties', 'additionalProperties', ...OPENING];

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

const place = z.enum(['before', 'after', 'instead']);
const places = z
  .array(place)
  .min(1, 'expected at least one place')
  .refine((list) => new Set(list).size === list.length, 'expected each place only once');

export const hookSchema = z.strictObject({
  before: neighbours.optional().describe('It runs before these plugins. `*` is all others.'),
  after: neighbours.optional().describe('It runs after these plugins. `*` is all others.'),
  at: z
    .union([place, places], 'expected "before", "after" or "instead", or a list of them')
    .optional()
    .describe(
      'Where it joins an `around` hook. Default: `before`. With a list, export a function for each place. See docs/reference/plugins.md#before-and-after-a-call.',
    ),
});

export const actionSchema = z.strictObject({
  title: title.optional().describe('A name for people.'),
  description: description.optional().describe('What the action does.'),
  input: jsonSchema.optional().describe('A JSON Schema that the input must pass.'),
  group: boundedArray(title, 8)
    .optional()
    .describe('The groups that it is listed under, outermost first.'),
});

export const actionGroupSchema = z.strictObject({
  group: boundedArray(title, 8).describe("As in an action's group, outermost first."),
  description: description.describe('What the actions of that group are for.'),
});

export const menuEntrySchema = z.strictObject({
  label: title.describe('The text of the entry.'),
  action: handlerNameSchema.describe('Which of its actions the entry runs.'),
  input: boundedJson.optional().describe('What that action is given.'),
  menu: boundedArray(title, 8).optional().describe('The menu and submenus that it goes in.'),
  accelerator: z
    .string()
    .regex(
      /^(?:(?:Ctrl|Alt|Shift|Meta)\+){0,4}(?:[!-~]|[A-Z][A-Za-z\d]{1,15})$/,
      'expected a key such as "Ctrl+Shift+S" or "F5"',
    )
    .optional()
    .describe('A key, such as `Ctrl+Shift+S` or `F5`.'),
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

function isWithinBounds(value: unknown): boolean {
  return succeeds(() => checkBounds(JSON.stringify(value), JSON_LIMITS));
}
