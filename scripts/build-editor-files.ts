/** Builds what an author's editor reads: the manifest's JSON Schema, and the types of the globals. */
import { mkdir, writeFile } from 'node:fs/promises';
import { z } from 'zod';
import { manifestSchema } from '../sdk/manifest/manifest.ts';
import { globalTypes } from './global-types.ts';

await mkdir('dist/globals', { recursive: true });
for (const [file, text] of await globalTypes()) await writeFile(`dist/globals/${file}`, text);

const schema = jsonSchemaOf(manifestSchema);
const titled = { ...schema, title: 'The package.json of a Plugpen plugin' };
await writeFile('dist/manifest.schema.json', `${JSON.stringify(titled, null, 2)}\n`);

function jsonSchemaOf(source: z.core.$ZodType): z.core.JSONSchema.BaseSchema {
  return z.toJSONSchema(source, {
    io: 'input',
    target: 'draft-7',
    // A bounded array checks its length first. What its items must be is in the pipe's second half.
    override({ zodSchema, jsonSchema }) {
      if (!(zodSchema instanceof z.ZodPipe && zodSchema.out instanceof z.ZodArray)) return;
      jsonSchema.items = jsonSchemaOf(zodSchema.out).items;
    },
  });
}
