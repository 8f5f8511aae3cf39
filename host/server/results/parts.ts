/** What the schemas of results are made from. They describe the API, and parse nothing. */
import { z } from 'zod';

/** The schemas that the OpenAPI description gives by name. Zod's own registry is the application's. */
export const names = z.registry<{ id: string }>();

/** `id` is the name of the TypeScript type. */
export function named<Schema extends z.ZodType>(id: string, schema: Schema): Schema {
  names.add(schema, { id });
  return schema;
}

export const text = z.string();
export const texts = z.array(text);
/** A `Date`, as JSON has it. */
export const time = z.iso.datetime();
export const anyObject = z.record(text, z.unknown());
