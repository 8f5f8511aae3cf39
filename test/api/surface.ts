/** The parts of the API that are no TypeScript types, a line each. */
import { z } from 'zod';
import { statusOf } from '../../host/server/responses.ts';
import { routes } from '../../host/server/routes.ts';
import { inspectProgram, usageOf } from '../../scripts/reference/commands.ts';
import { readManifestSchema } from '../../scripts/reference/manifest.ts';
import { errorHints } from '../../sdk/errors.ts';

export function commandLines() {
  const linesOf = (command, parent: string): string[] => {
    const name = parent + [command.name(), ...command.aliases()].join('|');
    return [
      [name, ...usageOf(command)].join(' '),
      ...command.options.map(({ flags }) => `${name} ${flags}`),
      ...command.commands.flatMap((inner) => linesOf(inner, `${name} `)),
    ];
  };
  return linesOf(inspectProgram(), '');
}

/** With the HTTP status of each. */
export function errorLines() {
  return Object.keys(errorHints)
    .map((code) => `${code} ${statusOf(code as never)}`)
    .sort();
}

export function manifestLines() {
  return fieldLines(readManifestSchema(), 'manifest');
}

export function routeLines() {
  return routes.flatMap(({ method, path, status = 200, gives, query, body }) => [
    `${method} ${path} ${status}: ${gives}`,
    ...Object.entries({ query, body }).flatMap(([part, schema]) =>
      schema ? fieldLines(z.toJSONSchema(schema, { io: 'input' }), `  ${part}`) : [],
    ),
  ]);
}

function fieldLines(schema: any, at: string): string[] {
  const { properties = {}, items, additionalProperties, oneOf = [], ...rest } = schema;
  const { description: _text, title: _title, $schema: _draft, ...rules } = rest;
  const inner = [
    ...Object.entries(properties).map(([name, it]) => [`${at}.${name}`, it]),
    ...oneOf.map((it, index) => [`${at}(${index + 1})`, it]),
    [`${at}[]`, items],
    [`${at}.*`, additionalProperties],
  ].filter(([, it]) => it);
  return [`${at} ${JSON.stringify(rules)}`, ...inner.flatMap(([path, it]) => fieldLines(it, path))];
}
