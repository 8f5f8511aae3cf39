import type { Budget } from '../interpreter/budget.ts';
import type { MacroContext } from '../interpreter/context.ts';
import type { Variables } from '../interpreter/variables.ts';

const EVERY_MS = 1_000;
/** Large variables take long to encode, and are then saved less often, up to this. */
const LONGEST_MS = 4_000;
const REST_PER_MS = 20;

/** Writes the variables to storage soon after they change, so that a crash loses little. */
export class Saver {
  readonly #variables: Variables;
  readonly #budget: Budget;
  #savedAt = 0;
  #failing = false;

  constructor(variables: Variables, budget: Budget) {
    this.#variables = variables;
    this.#budget = budget;
  }

  /** Goes on until the plugin stops. A run of failures is reported once. */
  start(ctx: MacroContext, report: (message: string) => void, ms = EVERY_MS): void {
    setTimeout(async () => {
      const began = Date.now();
      const saving = this.save(ctx);
      const spent = Date.now() - began;
      this.#budget.spend(spent);
      try {
        await saving;
        this.#failing = false;
      } catch (error) {
        if (!this.#failing) report(`The variables could not be saved: ${(error as Error).message}`);
        this.#failing = true;
      }
      const rest = Math.min(LONGEST_MS, EVERY_MS + spent * REST_PER_MS);
      if (!ctx.signal.aborted) this.start(ctx, report, rest);
    }, ms);
  }

  /** Writes only after a change, so a host that merely looked leaves what another has saved. */
  async save(ctx: MacroContext): Promise<void> {
    const { changes, data } = this.#variables;
    if (changes === this.#savedAt) return;
    await ctx.storage.set('variables', data);
    this.#savedAt = changes;
  }
}
