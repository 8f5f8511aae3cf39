import { PlugpenError } from 'plugpen/sdk';
import { tooLarge } from '../errors.ts';
import { callBudget, sharedBudget } from '../interpreter/budget.ts';
import { type Launch, Run } from '../interpreter/run.ts';
import { limits } from '../limits.ts';

const RECENT_LINES = 100;
const RECENT_CHARS = 1_000;

export type Request = Omit<Launch, 'log' | 'budgets' | 'isBusy'>;

/** The macros that are running, and the busy state that they wait on. */
export class Runs {
  readonly all = new Set<Run>();
  readonly budget = sharedBudget();
  /** The last lines and failures of background macros. */
  readonly recent: string[] = [];
  #busy = false;

  get busy(): boolean {
    return this.#busy;
  }

  set busy(busy: boolean) {
    this.#busy = busy;
    for (const run of this.all) run.busyChanged();
  }

  /** Gives the log. The macro is stopped in time for the call not to break `timeoutMs`. */
  async awaited(request: Request): Promise<string[]> {
    const lines: string[] = [];
    let chars = 0;
    const log = (text: string): void => {
      if (lines.push(text) > limits.logLines) throw tooLarge('The log', limits.logLines, 'lines');
      if ((chars += text.length) > limits.logChars)
        throw tooLarge('The log', limits.logChars, 'characters');
    };
    const { runTimeout } = request.ctx.settings;
    const run = this.#add(request, log, [callBudget(runTimeout * 1000)]);
    let late = false;
    const deadline = setTimeout(() => {
      late = true;
      run.stop();
    }, runTimeout * 1000);
    await this.#finish(run).finally(() => clearTimeout(deadline));
    if (!late) return lines;
    throw new PlugpenError(
      'QUOTA_EXCEEDED',
      `The macro "${request.macro.name}" was stopped after ${runTimeout} s (the setting runTimeout). ` +
        'Use the start action for a long macro.',
    );
  }

  background(request: Request): void {
    const { log } = request.ctx;
    const levels = { log, warning: log.warn, error: log.error };
    const run = this.#add(request, (text, command) => this.report(levels[command], text), []);
    this.#finish(run).catch((error: Error) => this.report(log.error, error.message));
  }

  report(log: (text: string) => void, text: string): void {
    if (this.recent.push(text.slice(0, RECENT_CHARS)) > RECENT_LINES) this.recent.shift();
    log(text);
  }

  /** Gives how many there were. */
  stop(): number {
    const { size } = this.all;
    for (const run of this.all) run.stop();
    this.all.clear();
    return size;
  }

  setPaused(paused: boolean): number {
    for (const run of this.all) run.setPaused(paused);
    return this.all.size;
  }

  #add(request: Request, log: Launch['log'], budgets: Launch['budgets']): Run {
    if (this.all.size >= limits.runs) throw tooLarge('This macro', limits.runs, 'running at once');
    const isBusy = (): boolean => this.#busy;
    const run = new Run({ ...request, log, isBusy, budgets: [this.budget, ...budgets] });
    this.all.add(run);
    return run;
  }

  #finish(run: Run): Promise<void> {
    return run.finish().finally(() => this.all.delete(run));
  }
}
