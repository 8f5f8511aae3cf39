import { PlugpenError } from '../../sdk/errors.ts';

/** A row of a plugin cannot be read. Unlike other failures of the store, it does not pass. */
export class Damage extends PlugpenError {
  /** Such as "its manifest cannot be read". */
  readonly fault: string;

  constructor(plugin: string, fault: string, hint = REINSTALL) {
    super('STORE_FAILED', `The plugin "${plugin}" is damaged in the store: ${fault}.`, { hint });
    this.fault = fault;
  }
}

export const REINSTALL = 'Install it again, which keeps its data, or uninstall it.';

/** What `parse` makes of a column of JSON, or nothing if either fails. */
export function readable<T>(column: unknown, parse: (json: unknown) => T): T | undefined {
  try {
    return typeof column === 'string' ? parse(JSON.parse(column)) : undefined;
  } catch {
    return undefined;
  }
}
