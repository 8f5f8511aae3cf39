/** A JSON Schema from a manifest. It is untrusted, so only code inside an isolate validates with it. */
export type JsonSchema = Record<string, unknown>;

export type Settings = Record<string, unknown>;

/** Where a value breaks its schema. `path` is dotted, and empty for the whole value. */
export interface SchemaProblem {
  path: string;
  message: string;
}

/** A copy of `value` with the defaults of the schema's `properties` filled in, at any depth. */
export function withDefaults(schema: unknown, value: unknown): unknown {
  if (!isRecord(schema)) return value;
  if (value === undefined && schema.default !== undefined)
    value = JSON.parse(JSON.stringify(schema.default));
  if (!isRecord(schema.properties) || !(value === undefined || isRecord(value))) return value;
  const filled = new Map(Object.entries(value ?? {}));
  for (const [key, inner] of Object.entries(schema.properties)) {
    const item = withDefaults(inner, filled.get(key));
    if (item === undefined) filled.delete(key);
    else filled.set(key, item);
  }
  return value === undefined && filled.size === 0 ? undefined : Object.fromEntries(filled);
}

/** Later layers win, key by key. */
export function settingsFrom(schema: JsonSchema | undefined, ...layers: Settings[]): Settings {
  return withDefaults(
    schema,
    Object.fromEntries(layers.flatMap((layer) => Object.entries(layer))),
  ) as Settings;
}

export function describeProblems(problems: SchemaProblem[]): string {
  return problems.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; ');
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
