import { logLevels } from '../../sdk/api/context.ts';
import { type Limits, MAX_TEXT_LENGTH } from '../../sdk/limits.ts';
import { pluginCodes } from '../../sdk/wire/failure.ts';
import { STACK_MARK } from '../../sdk/wire/messages.ts';
import type { RunnerFailure } from '../../sdk/wire/protocol.ts';
import { LogBudget } from '../sandbox/wire/log-budget.ts';
import type { HostPort } from './host-port.ts';

const WARNING_INTERVAL_MS = 1000;

/** Passes a plugin's log lines and stray errors to the host, within its budget. */
export class Reporter {
  readonly #instance: number;
  readonly #host: HostPort;
  readonly #budget: LogBudget;
  #warnedAt = -Infinity;

  constructor(instance: number, limits: Limits, host: HostPort) {
    this.#instance = instance;
    this.#host = host;
    this.#budget = new LogBudget(limits);
  }

  log(claimedLevel: string, line: string): void {
    const level = logLevels.find((known) => known === claimedLevel) ?? 'info';
    const text = line.slice(0, MAX_TEXT_LENGTH);
    if (!this.#admits(text.length)) return;
    this.#host.notice({ type: 'log', instance: this.#instance, level, text });
  }

  stray(failure: RunnerFailure): void {
    if (!this.#admits(failure.message.length + (failure.stack?.length ?? 0))) return;
    this.#host.notice({ type: 'stray', instance: this.#instance, failure });
  }

  #admits(length: number): boolean {
    if (this.#budget.admits(length)) return true;
    if (performance.now() - this.#warnedAt > WARNING_INTERVAL_MS) {
      this.#warnedAt = performance.now();
      const text = 'Log lines are being dropped (limits.logKbPerSecond).';
      this.#host.notice({ type: 'log', instance: this.#instance, level: 'warn', text });
    }
    return false;
  }
}

/** A failure as the guest reported it. A plugin cannot claim a code that is not its own to give. */
export function failureFromGuest(claimedCode: string, text: string): RunnerFailure {
  const [message = '', stack = ''] = text.split(STACK_MARK, 2);
  return {
    code: pluginCodes.find((code) => code === claimedCode) ?? 'PLUGIN_THREW',
    message: message.slice(0, MAX_TEXT_LENGTH),
    stack: stack.slice(0, MAX_TEXT_LENGTH),
  };
}

/** A failure from a value that isolated-vm copied out: a syntax error, or a stray rejection. */
export function failureFromThrown(thrown: unknown): RunnerFailure {
  const stack = thrown instanceof Error ? String(thrown.stack).slice(0, MAX_TEXT_LENGTH) : '';
  return {
    code: 'PLUGIN_THREW',
    message: String(thrown).slice(0, MAX_TEXT_LENGTH),
    // Past the boundary come the runner's own frames.
    stack: stack.split(/\n\s*at \(?<isolated-vm boundary>/, 1)[0],
  };
}
