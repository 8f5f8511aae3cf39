/** The options of a caller's methods. */
import type { Progress } from '../../registry/artifact.ts';
import type { Settings } from '../../sdk/schema-defaults.ts';
import type { Plan } from './plan.ts';

export type Approve = (plan: Plan) => boolean | Promise<boolean>;

export interface OperationOptions {
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Until the commit, aborting changes nothing. */
  signal?: AbortSignal | undefined;
}

export interface ChangeOptions extends OperationOptions {
  /**
   * Sees the plan before any plugin code runs, and only `true` approves it. Required if the plan
   * has a grant that is new.
   */
  approve?: Approve | undefined;
  /** Only makes the plan. */
  dryRun?: boolean | undefined;
}

export interface InstallOptions extends ChangeOptions {
  /** `false` leaves out the plugins that it requires. */
  requirements?: boolean | undefined;
}

export interface EnsureOptions extends InstallOptions {
  /** These become its only saved settings. */
  settings?: Settings | undefined;
}

export interface UninstallOptions {
  /** Keeps its storage for a later install of the same plugin, until it is purged. */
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
  label?: string | undefined;
  /** Without it, the token lasts until it is revoked. */
  expiresInMs?: number | undefined;
}
