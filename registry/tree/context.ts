import { PlugpenError } from '../../sdk/errors.ts';
import type { Session } from '../fetch/session.ts';
import type { Progress } from '../formats/artifact.ts';
import type { SourcePolicy } from '../policy/policy.ts';

export interface Application {
  name: string;
  version: string;
}

export interface TreeContext extends Session {
  policy: SourcePolicy;
  /** A peer of this name is checked, and not fetched. */
  app?: Application | undefined;
  onProgress(progress: Progress): void;
}

/** `error`, with how the plugin came to need the package. Anything but a refusal is thrown. */
export function withChain(error: unknown, chain: string): PlugpenError {
  if (!(error instanceof PlugpenError)) throw error;
  const { code, message, hint, cause } = error;
  if (message.includes(chain)) return error;
  return new PlugpenError(code, `${message} (through ${chain})`, { hint, cause });
}
