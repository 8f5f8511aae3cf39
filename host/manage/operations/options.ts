/** The options of a caller's methods, beyond those of any change. */
import type { Settings } from '../../../sdk/api/settings.ts';
import type { OperationOptions } from '../access/operation.ts';
import type { InstallOptions } from '../change/types.ts';

export interface EnsureOptions extends InstallOptions {
  /** These become its only saved settings. */
  settings?: Settings | undefined;
}

/** What `uninstall` keeps, and what it takes along. */
export interface UninstallOptions {
  /** Keeps its storage, settings and users' data for a later install, until `purge`. */
  keepData?: boolean | undefined;
  /** Also uninstalls the plugins that require it. */
  cascade?: boolean | undefined;
}

export interface StateOptions {
  /** Only for the hosts that are running now. A host that starts later has the state from before. */
  untilRestart?: boolean | undefined;
}

export interface EvalOptions extends OperationOptions {
  /** Ranges for the packages that it imports. Default: the latest of each. */
  dependencies?: Record<string, string> | undefined;
}

export interface AuditOptions {
  /** At most this many entries: 100 by default, 10,000 at most. */
  limit?: number | undefined;
  /** Only entries whose `id` is below this. */
  before?: number | undefined;
}

export interface TokenOptions {
  /** A note on what the token is for, shown in the list of tokens. */
  label?: string | undefined;
  /** Without it, the token lasts until it is revoked. */
  expiresInMs?: number | undefined;
}
