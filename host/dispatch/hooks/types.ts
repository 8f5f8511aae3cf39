import type { Hook, HookInput, HookOutput } from '../../../sdk/api/hooks.ts';
import type { PlugpenError } from '../../../sdk/errors.ts';

/** What follows the hook's name in `host.call`. */
export type CallArguments<H extends Hook> = H['kind'] extends 'around'
  ? [input: HookInput<H>, fn: (input: HookInput<H>) => HookOutput<H> | Promise<HookOutput<H>>]
  : undefined extends HookInput<H>
    ? [input?: HookInput<H>]
    : [input: HookInput<H>];

export type CallResult<H extends Hook> = {
  filter: HookOutput<H>;
  first: HookOutput<H> | undefined;
  collect: HookOutput<H>[];
  display: string;
  notify: void;
  around: HookOutput<H>;
}[H['kind']];

/** A submitted form: a `URLSearchParams`, a `FormData`, or the object that a body parser made. */
export type SubmittedForm = Iterable<readonly [string, unknown]> | Record<string, unknown>;

/** What `callDetailed` gives: a hook's result, and what happened on the way. */
export interface CallDetails<Value = unknown> {
  value: Value;
  /** The plugin that called `ctx.stopChain()`. */
  stoppedBy: string | undefined;
  /** The failures of the handlers that were skipped. */
  errors: PlugpenError[];
}
