import { z } from 'zod';
import { version } from '../../registry/own-files.ts';
import { errorHints } from '../../sdk/errors.ts';
import { names } from './results/parts.ts';
import type { Route } from './route.ts';

const errorSchema = z.object({
  error: z.object({
    code: z.enum(Object.keys(errorHints)),
    message: z.string(),
    hint: z.string(),
    plugin: z.string().optional(),
  }),
});

export function describeApi(routes: Route[], base: string): Record<string, unknown> {
  const { results, schemas } = describeResults(routes);
  const paths: Record<string, Record<string, object>> = {};
  for (const [index, route] of routes.entries()) {
    const path = `/api${route.path.replace(/:(\w+)/g, '{$1}')}`;
    (paths[path] ??= {})[route.method.toLowerCase()] = describeRoute(route, results[index]);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Plugpen', version },
    servers: [{ url: base }],
    security: [{ token: [] }],
    paths,
    components: {
      schemas,
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Error: { description: 'A failure', content: contentOf(errorSchema) } },
    },
  };
}

/** Converts them together, so that each named schema is given once. */
function describeResults(routes: Route[]): { results: Record<number, unknown>; schemas: unknown } {
  const all = z.object(Object.fromEntries(routes.map(({ result }, index) => [index, result])));
  // As input, an object may have further fields, which a later version is free to add.
  const converted = z.toJSONSchema(all, { io: 'input', metadata: names });
  const { properties, $defs } = JSON.parse(
    JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/'),
  ) as { properties: Record<number, unknown>; $defs: unknown };
  return { results: properties, schemas: $defs };
}

function describeRoute(route: Route, result: unknown): object {
  const { method, path, summary, gives, query, body } = route;
  const { status = 200, mediaType = 'application/json' } = route;
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const inQuery = Object.entries((query && z.toJSONSchema(query).properties) ?? {}).map(
    ([name, schema]) => ({ name, in: 'query', schema }),
  );
  return {
    operationId:
      method.toLowerCase() + path.replace(/\W+(\w)/g, (_, first: string) => first.toUpperCase()),
    summary,
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: !body.safeParse({}).success, content: contentOf(body) },
    responses: {
      [status]: { description: gives, content: { [mediaType]: { schema: result } } },
      default: { $ref: '#/components/responses/Error' },
    },
  };
}

function contentOf(schema: z.ZodType): object {
  return { 'application/json': { schema: z.toJSONSchema(schema, { io: 'input' }) } };
}
