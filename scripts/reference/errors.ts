import { readFileSync } from 'node:fs';
import { statusOf } from '../../host/server/responses.ts';
import { type ErrorCode, errorHints } from '../../sdk/errors.ts';
import { block, code, opening, table } from './markdown.ts';

const EXAMPLE = `import { PlugpenError } from 'plugpen';

try {
  await host.run('notes', 'count');
} catch (error) {
  if (!(error instanceof PlugpenError) || error.code !== 'NOT_INSTALLED') throw error;
  console.warn(error.message, error.hint);
}`;

export function errorsPage(): string {
  return [
    opening('Errors', 'Look up what an error code means.', 'the catalogue in `sdk/errors.ts`'),
    block('js', EXAMPLE),
    `Every failure is a \`PlugpenError\` with a \`code\`, a \`message\` and a \`hint\` on
what to do next. Branch on the code. The wording may change, and a later version may add codes.

- \`plugin\` names the plugin that is to blame, if one is.
- \`cause.stack\` is the plugin's own stack, if it threw.
- \`senders\` names other plugins, if a limit was broken on
  [their input](security.md#input-from-another-plugin). A \`QUARANTINED\` that refuses only
  their input names them too.

The tables give the usual hint. An error often has a more exact one.
The status is that of the HTTP API.`,
    ...groups().flatMap(([title, rows]) => [
      `## ${title}`,
      table(['Code', 'Meaning', 'Hint', 'Status'], rows),
    ]),
  ].join('\n\n');
}

/** In the catalogue, a line comment starts a group, and a doc comment gives a code's meaning. */
function groups(): [title: string, rows: string[][]][] {
  const source = readFileSync(new URL('../../sdk/errors.ts', import.meta.url), 'utf8');
  const [catalogue = ''] = source.split('} as const');
  const [, ...parts] = catalogue.split(/^ {2}\/\/ /m);
  return parts.map((part) => [
    part.slice(0, part.indexOf('\n')),
    [...part.matchAll(/\/\*\* (.*) \*\/\s+(\w+):/g)].map(([, meaning = '', name]) => {
      const found = name as ErrorCode;
      const hint = errorHints[found].replaceAll('<', '\\<');
      return [code(found), meaning, hint, String(statusOf(found))];
    }),
  ]);
}
