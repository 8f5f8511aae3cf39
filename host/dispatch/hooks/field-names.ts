/**
 * The names that plugins' fields have in the application's form: `plugpen__<plugin>__<field>`.
 * Both parts keep letters, digits and `-`, and have every other byte as `_` and two hex digits. So
 * a name splits in only one way, and has no bracket or dot for a body parser to read as a path.
 */

export const FIELD_PREFIX = 'plugpen__';
const PART = '((?:[A-Za-z\\d-]|_[\\da-f]{2})+)';
const FIELD_NAME = new RegExp(`^${FIELD_PREFIX}${PART}__${PART}$`);

export function fieldName(plugin: string, field: string): string {
  return `${FIELD_PREFIX}${escaped(plugin)}__${escaped(field)}`;
}

/** Nothing, for a name that is not of that form. */
export function parseFieldName(name: string): { plugin: string; field: string } | undefined {
  const [, plugin, field] = FIELD_NAME.exec(name) ?? [];
  return plugin && field ? { plugin: unescaped(plugin), field: unescaped(field) } : undefined;
}

function escaped(text: string): string {
  return text.replace(/[^A-Za-z\d-]+/g, (run) =>
    Buffer.from(run).toString('hex').replace(/../g, '_$&'),
  );
}

function unescaped(part: string): string {
  return part.replace(/(?:_[\da-f]{2})+/g, (run) =>
    Buffer.from(run.replaceAll('_', ''), 'hex').toString(),
  );
}
