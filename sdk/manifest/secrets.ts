/** A manifest's secrets: the three ways to use one, and the grants that follow. */
import { z } from 'zod';
import { type Grant, grant } from '../capabilities/declare.ts';
import { description } from '../parsing/fields.ts';
import { hostPatternSchema, RESERVED_HEADER } from '../parsing/hosts.ts';
import { boundedArray } from '../parsing/parse.ts';

export const secretSchema = z
  .strictObject({
    host: hostPatternSchema
      .refine((host) => !host.includes('*'), 'expected one host, with no "*"')
      .optional()
      .describe('The one host that it is sent to. Required unless it is `readable`.'),
    header: z
      .string()
      .regex(/^[A-Za-z][\w-]{0,127}$/, 'expected the name of a header')
      .refine((header) => !RESERVED_HEADER.test(header), 'expected a header that a request may set')
      .optional()
      .describe(
        'A header that carries it in every request to `host`. Give exactly one of `header`, `in` and `readable`.',
      ),
    prefix: z
      .string()
      .regex(/^[ -~]{0,64}$/, 'expected up to 64 printable ASCII characters')
      .optional()
      .describe('With `header`: text that goes before the secret, such as `Bearer` and a space.'),
    description: description.optional().describe('Tells the operator what to enter.'),
    in: boundedArray(z.enum(['header', 'query', 'path', 'body']), 4)
      .optional()
      .describe(
        'Where in a request the placeholder in `ctx.secrets` is swapped for the value: `header`, `query`, `path` or `body`.',
      ),
    readable: z.boolean().optional().describe('Gives the plugin the value itself.'),
  })
  .superRefine(({ host, header, prefix, in: places, readable }, context) => {
    const complain = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    if ([header, places?.length, readable].filter(Boolean).length !== 1)
      complain('header', 'expected exactly one of "header", "in" and "readable"');
    if (!readable && host === undefined) complain('host', 'expected the host that it is sent to');
    if (readable && host !== undefined)
      complain('host', 'expected none, since a readable secret can be sent anywhere');
    if (prefix !== undefined && !header) complain('prefix', 'expected only with "header"');
  });

export type SecretUse = z.output<typeof secretSchema>;

export function secretGrants(name: string, use: SecretUse): Grant[] {
  const { host, header, readable } = use;
  if (readable)
    return [
      grant(`secret:${name}#readable`, `READ the secret "${name}", and so keep it or pass it on`),
    ];
  const sent = (where: string): string =>
    `have the secret "${name}" sent to ${host} in ${where}, without seeing it`;
  if (header) return [grant(`secret:${name}@${host}`, sent(header))];
  return (use.in ?? []).map((place) =>
    grant(`secret:${name}@${host}#${place}`, sent(`a request's ${place}`)),
  );
}
