/** What one of Node's modules exports, as the build found it. Lists are names between spaces. */
export interface Census {
  module: string;
  /** For a module that is an export of `stream` under another name. */
  alias?: string;
  /** Whether the module itself is a function. */
  callable: boolean;
  functions: string;
  /** The factories and constructors among those that work both with `new` and without it. */
  lenient: string;
  /** Exports that are also globals. */
  globals: string;
  symbols: string;
  /** Exports that are undefined in Node too. */
  blanks: string;
  /** Constants, and empty values in place of whatever could tell of the machine. */
  values: Record<string, unknown>;
  /** Other objects, with the names of their functions. */
  objects: Record<string, string>;
}
