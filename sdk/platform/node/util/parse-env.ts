import { invalidType } from '../common/errors.ts';

const ASSIGNMENT = /^[ \t]*(?:export +)?([^\s#=][^\n=]*)=[ \t]*(?:(["'`])(.*?)\2|([^\n#]*))/gms;

export function parseEnv(content: unknown): Record<string, string> {
  if (typeof content !== 'string') throw invalidType('content', 'of type string');
  const assignments = [...content.replaceAll('\r', '').matchAll(ASSIGNMENT)];
  return Object.fromEntries(
    assignments.map(([, name = '', quote, quoted = '', bare]) => [
      name.trim(),
      bare?.trim() ?? (quote === '"' ? quoted.replaceAll('\\n', '\n') : quoted),
    ]),
  );
}
