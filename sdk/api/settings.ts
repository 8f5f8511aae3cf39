/** A JSON Schema from a manifest. It is untrusted, so only code inside an isolate validates with it. */
export type JsonSchema = Record<string, unknown>;

export type Settings = Record<string, unknown>;

/** Where a value breaks its schema. `path` is empty for the whole value. */
export interface SchemaProblem {
  path: string[];
  message: string;
}

/** With any of these, a schema may know keys that its `properties` do not list. */
export const OPENING = ['patternProperties', 'allOf', 'anyOf', 'oneOf', 'if', '$ref'];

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
  // An object that was left out comes into being only if its defaults make a whole one.
  const isWhole = filled.size > 0 && requiredBy(schema).every((key) => filled.has(key));
  return value === undefined && !isWhole ? undefined : Object.fromEntries(filled);
}

/** Later layers win, key by key. */
export function settingsFrom(schema: JsonSchema | undefined, ...layers: Settings[]): Settings {
  return withDefaults(
    schema,
    Object.fromEntries(layers.flatMap((layer) => Object.entries(layer))),
  ) as Settings;
}

export function requiredBy({ required }: JsonSchema): string[] {
  return Array.isArray(required) ? required.filter((key) => typeof key === 'string') : [];
}

/** Stricter than JSON Schema, so that a misspelt key is noticed: listing properties shuts out others. */
export function isSetting(schema: JsonSchema | undefined, key: string): boolean {
  if (!schema) return false;
  const { properties, additionalProperties = !isRecord(properties) } = schema;
  return (
    (isRecord(properties) && Object.hasOwn(properties, key)) ||
    additionalProperties !== false ||
    OPENING.some((keyword) => keyword in schema)
  );
}

/** The saved settings that the schema knows, and that none of `problems` is about. */
export function fitting(
  schema: JsonSchema | undefined,
  saved: Settings,
  problems: SchemaProblem[] = [],
): Settings {
  return Object.fromEntries(
    Object.entries(saved).filter(
      ([key]) => isSetting(schema, key) && !problems.some(({ path }) => path[0] === key),
    ),
  );
}

export function describeProblems(problems: SchemaProblem[]): string {
  return problems
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
    .join('; ');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
