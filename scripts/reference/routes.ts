import { z } from 'zod';
import type { Route } from '../../host/server/route.ts';
import { routes } from '../../host/server/routes.ts';
import { block, code, opening, table } from './markdown.ts';

const EXAMPLE = 'curl -H "Authorization: Bearer $TOKEN" http://127.0.0.1:7584/api/plugins';

export function routesPage(): string {
  return [
    opening(
      'Routes',
      'Look up a route of the HTTP API, and the right that it needs.',
      'the route table in `host/server/`',
    ),
    block('sh', EXAMPLE),
    `Each path is under \`/api\`, and needs a token. [The server](server.md) says how to get one.
A right is an entry in \`can\` of the token's \`CallerPolicy\`.
Bodies are JSON, and \`?\` marks what you may leave out.
Encode names in paths, as in \`@acme%2Fnotes\`. \`GET /api/openapi.json\` has the schemas.`,
    table(['Route', 'Does', 'Right', 'Input', 'Result'], routes.map(row)),
  ].join('\n\n');
}

function row({ method, path, summary, right, query, body, gives, status }: Route): string[] {
  const input = [query && `Query: ${fieldsOf(query)}`, body && fieldsOf(body)].filter(Boolean);
  return [
    code(`${method} ${path}`),
    summary,
    right === 'planned' ? 'That of the planned operation' : right ? code(right) : 'None',
    input.join(' '),
    gives.replace(/\{.*\}|^[A-Z]\w+(?:\[\])?$|^null$/, code) +
      (status ? ` (status ${status})` : ''),
  ];
}

function fieldsOf(schema: z.ZodType): string {
  const whole = z.toJSONSchema(schema, { io: 'input' });
  const shapes = (whole.oneOf ?? [whole]).map(({ properties = {}, required = [] }) =>
    Object.entries(properties).map(([name, field]) => {
      const { const: only, enum: values = only ? [only] : [] } = field as z.core.JSONSchema.Schema;
      const choices = values.map((value) => JSON.stringify(value)).join(' | ');
      return `${name}${required.includes(name) ? '' : '?'}${choices && `: ${choices}`}`;
    }),
  );
  return shapes.map((fields) => code(`{ ${fields.join(', ')} }`)).join(' or ');
}
