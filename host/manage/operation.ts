import type { Progress } from '../../registry/artifact.ts';
import { printableAddress } from '../../registry/text.ts';
import { type ErrorCode, PlugpenError } from '../../sdk/errors.ts';
import type { Installed } from '../lifecycle/catalog.ts';
import type { Parts } from '../parts.ts';
import { addAuditEntry, type AuditEntry } from '../store/audit.ts';
import type { Sql } from '../store/database.ts';
import { trace } from '../tracing.ts';
import type { Authority } from './authority.ts';
import type { OperationOptions } from './options.ts';
import type { OperationName } from './rights.ts';

const REFUSALS: ErrorCode[] = [
  'CALLER_DENIED',
  'SOURCE_DENIED',
  'APPROVAL_REQUIRED',
  'INTEGRITY_MISMATCH',
  'STILL_REQUIRED',
];

/** One management call by one caller. */
export class Operation {
  readonly parts: Parts;
  readonly authority: Authority;
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
  readonly #name: OperationName;

  constructor(parts: Parts, authority: Authority, name: OperationName, options: OperationOptions) {
    this.parts = parts;
    this.authority = authority;
    this.signal = options.signal
      ? AbortSignal.any([parts.work.closing, options.signal])
      : parts.work.closing;
    this.onProgress = options.onProgress ?? ((): void => {});
    this.#name = name;
  }

  /** Checks the caller's right, and audits a refusal or a failure. `work` audits what it does. */
  perform<T>(subject: string, work: (operation: this) => Promise<T>): Promise<T> {
    const shown = printableAddress(String(subject));
    const traced = { caller: this.authority.caller, operation: this.#name, subject: shown };
    return this.parts.work.run(() =>
      trace.manage(traced, async () => {
        try {
          this.authority.requireOperation(this.#name);
          if (typeof subject !== 'string') throw notText(this.#name);
          await this.parts.follower.catchUp();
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
    return this.parts.catalog.require(name);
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
    await this.parts.store.database
      .transaction((sql) => this.audit(sql, subject, detail, refused ? 'refused' : 'failed'))
      .catch(() => {});
  }
}

function notText(name: OperationName): PlugpenError {
  return new PlugpenError('ARGUMENT_INVALID', `The first argument of ${name} must be a string.`);
}
