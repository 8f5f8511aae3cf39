import type { Progress } from '../../../registry/formats/artifact.ts';
import { printableAddress } from '../../../registry/formats/text.ts';
import { type ErrorCode, PlugpenError } from '../../../sdk/errors.ts';
import type { Catalog, Installed } from '../../catalog/catalog.ts';
import type { Follower } from '../../catalog/follower.ts';
import type { ManagementLock } from '../../catalog/management-lock.ts';
import type { Sweeper } from '../../catalog/sweeper.ts';
import type { Scheduler } from '../../dispatch/jobs/scheduler.ts';
import type { Notifications } from '../../ground/notifications.ts';
import type { Options } from '../../ground/options/options.ts';
import type { ImpliedOperation, OperationName } from '../../ground/options/rights.ts';
import { trace } from '../../ground/tracing.ts';
import type { Work } from '../../ground/work.ts';
import type { Vault } from '../../network/vault.ts';
import type { Supervisor } from '../../sandbox/supervisor/supervisor.ts';
import { addAuditEntry, type AuditEntry } from '../../store/audit.ts';
import type { Database, Sql } from '../../store/sql/database.ts';
import type { Store } from '../../store/store.ts';
import type { Authority } from './authority.ts';

const REFUSALS: ErrorCode[] = [
  'CALLER_DENIED',
  'SOURCE_DENIED',
  'APPROVAL_REQUIRED',
  'INTEGRITY_MISMATCH',
  'STILL_REQUIRED',
];

/** What management works on. */
export interface Managed {
  options: Options;
  notifications: Notifications;
  work: Work;
  store: Store;
  database: Database;
  vault: Vault;
  supervisor: Supervisor;
  catalog: Catalog;
  follower: Follower;
  lock: ManagementLock;
  sweeper: Sweeper;
  scheduler: Pick<Scheduler, 'now'>;
}

export interface OperationOptions {
  /** Is told of each step, for a progress display. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Until the commit, aborting changes nothing. */
  signal?: AbortSignal | undefined;
}

/** One management call by one caller. */
export class Operation {
  readonly managed: Managed;
  readonly authority: Authority;
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
  readonly #name: OperationName | ImpliedOperation;

  constructor(
    managed: Managed,
    authority: Authority,
    name: OperationName | ImpliedOperation,
    options: OperationOptions,
  ) {
    this.managed = managed;
    this.authority = authority;
    this.signal = options.signal
      ? AbortSignal.any([managed.work.closing, options.signal])
      : managed.work.closing;
    this.onProgress = options.onProgress ?? ((): void => {});
    this.#name = name;
  }

  /** Checks the caller's right, and audits a refusal or a failure. `work` audits what it does. */
  perform<T>(subject: string, work: (operation: this) => Promise<T>): Promise<T> {
    const shown = printableAddress(String(subject));
    const traced = { caller: this.authority.caller, operation: this.#name, subject: shown };
    return this.managed.work.run(() =>
      trace.manage(traced, async () => {
        try {
          this.authority.requireOperation(this.#name);
          if (typeof subject !== 'string') throw notText(this.#name);
          await this.managed.follower.catchUp();
          return await work(this);
        } catch (error) {
          await this.#auditFailure(shown, error);
          throw error;
        }
      }),
    );
  }

  /** An installed plugin that the caller may manage. */
  target(name: string): Installed {
    this.authority.requirePlugin(name);
    return this.managed.catalog.require(name);
  }

  /** Call it in the transaction that makes the change, so that neither exists without the other. */
  audit(
    sql: Sql,
    subject: string,
    detail = '',
    outcome: AuditEntry['outcome'] = 'done',
  ): Promise<void> {
    const caller = printableAddress(String(this.authority.caller));
    return addAuditEntry(sql, { caller, operation: this.#name, subject, outcome, detail });
  }

  stopIfAborted(): void {
    if (this.signal.aborted) throw new PlugpenError('ABORTED', `The ${this.#name} was aborted.`);
  }

  async #auditFailure(subject: string, error: unknown): Promise<void> {
    const known = error instanceof PlugpenError ? error : undefined;
    const refused = known !== undefined && REFUSALS.includes(known.code);
    // Other messages may quote a plugin's code or data, which must not outlive the plugin.
    const detail = refused
      ? `${known.code}: ${printableAddress(known.message)}`
      : (known?.code ?? 'UNEXPECTED');
    await this.managed.database
      .transaction((sql) => this.audit(sql, subject, detail, refused ? 'refused' : 'failed'))
      .catch(() => {});
  }
}

function notText(name: OperationName | ImpliedOperation): PlugpenError {
  return new PlugpenError('ARGUMENT_INVALID', `The first argument of ${name} must be a string.`);
}
