import type { Hooks } from '../../sdk/api/hooks.ts';
import type { FormEntries } from '../../sdk/wire/messages.ts';
import { trace } from '../ground/tracing.ts';
import type { Work } from '../ground/work.ts';
import { type ActionNeeds, runAction } from './actions.ts';
import { currentLineage } from './chains/lineage.ts';
import type { Dispatcher } from './hooks/dispatcher.ts';
import { valuesByPlugin } from './hooks/form-values.ts';
import type { CallArguments, CallDetails, CallResult, SubmittedForm } from './hooks/types.ts';

/** @internal */
export interface CallNeeds extends ActionNeeds {
  work: Work;
  dispatcher: Dispatcher;
}

/** The ways to call plugins, for the application as a whole or for one of its users. */
export class Calls<H extends Hooks> {
  readonly #needs: CallNeeds;
  readonly #user: string | undefined;
  #form: Map<string, FormEntries> | undefined;

  /** @internal */
  constructor(needs: CallNeeds, user?: string) {
    this.#needs = needs;
    this.#user = user;
  }

  /**
   * Calls the plugins that handle a hook, one after another. The hook's kind says what it gives. An
   * `around` hook also takes the application's own function.
   */
  async call<Name extends keyof H & string>(
    name: Name,
    ...args: CallArguments<H[Name]>
  ): Promise<CallResult<H[Name]>> {
    return (await this.callDetailed(name, ...args)).value;
  }

  /** Like `call`, and also tells who stopped the chain and which handlers failed. */
  callDetailed<Name extends keyof H & string>(
    name: Name,
    ...args: CallArguments<H[Name]>
  ): Promise<CallDetails<CallResult<H[Name]>>> {
    const { work, dispatcher } = this.#needs;
    const [input, fn] = args as unknown[];
    const call = (): Promise<CallDetails> =>
      dispatcher.call(name, input, fn, currentLineage(this.#user), this.#form);
    return work.run(() => trace.hook({ hook: name }, call)) as Promise<CallDetails<never>>;
  }

  /**
   * Calls hooks with a submitted form. Each handler has the values of its own plugin's fields as
   * `ctx.form`, and none of the application's or another plugin's.
   */
  withForm(form: SubmittedForm): Pick<Calls<H>, 'call' | 'callDetailed'> {
    const calls = new Calls<H>(this.#needs, this.#user);
    calls.#form = valuesByPlugin(form);
    return calls;
  }

  /** Runs one action of one plugin. The result is whatever the plugin gave, so check it. */
  run(plugin: string, action: string, input?: unknown): Promise<unknown> {
    return this.#needs.work.run(() =>
      runAction(this.#needs, plugin, action, input, currentLineage(this.#user)),
    );
  }
}
