import type { Hooks } from '../../sdk/hooks.ts';
import type { CallArguments, CallDetails, CallResult } from '../hooks/types.ts';
import type { Parts } from '../parts.ts';
import { trace } from '../tracing.ts';
import { runAction } from './actions.ts';
import { currentOrigin } from './origin.ts';

/** The ways to call plugins, for the application as a whole or for one of its users. */
export class Calls<H extends Hooks> {
  readonly #parts: Parts;
  readonly #user: string | undefined;

  /** @internal */
  constructor(parts: Parts, user?: string) {
    this.#parts = parts;
    this.#user = user;
  }

  /** Calls the plugins that handle a hook. */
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
    const { work, dispatcher } = this.#parts;
    const [input, fn] = args as unknown[];
    const call = (): Promise<CallDetails> =>
      dispatcher.call(name, input, fn, currentOrigin(this.#user));
    return work.run(() => trace.hook({ hook: name }, call)) as Promise<CallDetails<never>>;
  }

  /** Runs one action of one plugin. The result is whatever the plugin gave, so check it. */
  run(plugin: string, action: string, input?: unknown): Promise<unknown> {
    return this.#parts.work.run(() =>
      runAction(this.#parts, plugin, action, input, currentOrigin(this.#user)),
    );
  }
}
