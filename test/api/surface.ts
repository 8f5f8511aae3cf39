/** The parts of the API that are no TypeScript types, a line each. */
import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { z } from 'zod';
import { defineProgram } from '../../host/cli/program.ts';
import { statusOf } from '../../host/server/responses.ts';
import { routes } from '../../host/server/routes.ts';
import { errorHints } from '../../sdk/errors.ts';

export function commandLines() {
  const linesOf = (command: Command, parent: string): string[] => {
    const name = parent + [command.name(), ...command.aliases()].join('|');
    const given = command.registeredArguments.map((it) => {
      const word = it.name() + (it.variadic ? '...' : '');
      return it.required ? `<${word}>` : `[${word}]`;
    });
    return [
      [name, ...given].join(' '),
      ...command.options.map(({ flags }) => `${name} ${flags}`),
      ...command.commands.flatMap((inner) => linesOf(inner, `${name} `)),
    ];
  };
  return linesOf(defineProgram({} as never, new AbortController().signal).program, '');
}

/** With the HTTP status of each. */
export function errorLines() {
  return Object.keys(errorHints)
    .map((code) => `${code} ${statusOf(code as never)}`)
    .sort();
}

export function manifestLines() {
  const file = new URL('../../dist/manifest.schema.json', import.meta.url);
  return fieldLines(JSON.parse(readFileSync(file, 'utf8')), 'manifest');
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
