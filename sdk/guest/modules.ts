import { PlugpenError } from '../errors.ts';
import { definePlugin } from '../plugin.ts';

const sdk = { definePlugin, PlugpenError };

/** The modules that the host supplies to a bundle. */
export function requireModule(name: string): unknown {
  if (name === 'plugpen/sdk') return sdk;
  throw new Error(`The module "${name}" is not available in a plugin.`);
}
