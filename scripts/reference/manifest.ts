import { readFileSync } from 'node:fs';
import { MAX_ENTRIES } from '../../sdk/parsing/fields.ts';
import { block, code, opening, table } from './markdown.ts';

/** As much of JSON Schema as the manifest's has. */
interface Field {
  description?: string;
  type?: string;
  const?: string;
  enum?: string[];
  anyOf?: Field[];
  items?: Field;
  maxItems?: number;
  properties?: Record<string, Field>;
  additionalProperties?: Field | false;
  required?: string[];
}

const EXAMPLE = {
  name: 'clock',
  version: '1.0.0',
  description: 'Tells the time.',
  main: 'index.js',
  plugpen: {
    builds: 'node',
    title: 'Clock',
    actions: { now: { title: 'Show the time' } },
    permissions: { storage: true },
  },
};

export function readManifestSchema(): Field {
  const file = new URL('../../dist/manifest.schema.json', import.meta.url);
  return JSON.parse(readFileSync(file, 'utf8')) as Field;
}

export function manifestPage(): string {
  const schema = readManifestSchema();
  const { plugpen = {} } = schema.properties ?? {};
  return [
    opening(
      'The manifest',
      "Look up a field of a plugin's `package.json`, which is its manifest.",
      'the schema in `sdk/manifest/`',
    ),
    block('json', JSON.stringify(EXAMPLE, null, 2)),
    `Plugpen reads the manifest without running any code.
An unknown key within \`plugpen\` fails the install with \`MANIFEST_INVALID\`.
[Consent](managing.md#consent) lists the fields that need approval.`,
    '## Fields of package.json',
    fieldTable(schema),
    '`exports` or `main` names the entry, and `dependencies` the packages that are bundled with it.',
    '## Fields of plugpen',
    fieldTable(plugpen),
    `A title or label has at most 200 characters, and a description 2,000.
There may be ${MAX_ENTRIES} each of hooks, actions, events, jobs and routes.
A schema is at most 64 KB and 32 levels deep.`,
    ...Object.entries(plugpen.properties ?? {}).flatMap(([name, field]) => {
      const entry = field.items ?? (field.additionalProperties || field);
      // The fields of `limits` are those of the type that its description names.
      if (!entry.properties || name === 'limits') return [];
      const path = name + (field.items ? '[]' : entry === field ? '' : '.<name>');
      return [`### ${name}`, fieldTable(entry, `${path}.`)];
    }),
  ].join('\n\n');
}

function fieldTable({ properties = {}, required = [] }: Field, prefix = ''): string {
  const rows = Object.entries(properties).map(([name, field]) => {
    if (!field.description) throw new Error(`The manifest's ${prefix}${name} has no description.`);
    const meaning = `${required.includes(name) ? 'Required. ' : ''}${field.description}`;
    return [code(prefix + name), typeOf(field), meaning];
  });
  return table(['Field', 'Value', 'Meaning'], rows);
}

function typeOf(field: Field): string {
  const values = field.enum ?? (field.const ? [field.const] : undefined);
  if (values) return values.map((value) => code(`"${value}"`)).join(', ');
  if (field.anyOf) return field.anyOf.map(typeOf).join(' or ');
  if (field.type !== 'array') return field.type ?? 'any JSON';
  return field.maxItems ? `list of up to ${field.maxItems}` : 'list';
}
