import { z } from 'zod';
import { version } from '../../registry/own-files.ts';
import { errorHints } from '../../sdk/errors.ts';
import type { Route } from './route.ts';

const errorSchema = z.object({
  error: z.object({
    code: z.enum(Object.keys(errorHints)),
    message: z.string(),
    hint: z.string(),
    plugin: z.string().optional(),
  }),
});

export function describeApi(routes: Route[], base: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const path = `/api${route.path.replace(/:(\w+)/g, '{$1}')}`;
    (paths[path] ??= {})[route.method.toLowerCase()] = describeRoute(route);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Plugpen', version },
    servers: [{ url: base }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Error: { description: 'A failure', content: contentOf(errorSchema) } },
    },
  };
}

function describeRoute(route: Route): object {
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
      [status]: { description: gives, content: { [mediaType]: {} } },
      default: { $ref: '#/components/responses/Error' },
    },
  };
}

function contentOf(schema: z.ZodType): object {
  return { 'application/json': { schema: z.toJSONSchema(schema, { io: 'input' }) } };
}
