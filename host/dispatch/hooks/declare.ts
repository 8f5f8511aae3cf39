import type { Hook, HookKind, Schema } from '../../../sdk/api/hooks.ts';

export interface HookOptions<Out> {
  /** `skip`, the default, drops a failing handler's changes and goes on. `fail` rejects the call. */
  onError?: 'skip' | 'fail';
  /** A Standard Schema that each plugin's result must pass. Its output is what is passed on. */
  schema?: Schema<Out>;
  /** The hook to use in its place, or `true`. Plugins that still handle this one get a warning. */
  deprecated?: string | boolean;
}

export interface AroundOptions<In, Out> extends HookOptions<Out> {
  /** What the input must pass after each `before` handler. */
  inputSchema?: Schema<In>;
}

export interface DisplayOptions extends Omit<HookOptions<never>, 'schema'> {
  /** The `basePath` given to `createHandler`, so that a fragment can link to its plugin's pages. */
  basePath?: string;
  /** Keeps form controls, for a place inside a form. `withForm` hands their values to plugins. */
  form?: boolean;
}

/**
 * Declares the hooks that an application offers. The kind says what `host.call` gives. See
 * docs/reference/embedding.md#hooks.
 *
 * @example
 * ```ts
 * import { hook } from 'plugpen';
 *
 * const hooks = {
 *   title: hook.filter<string>(),
 *   tags: hook.collect<string, string>({ onError: 'fail' }),
 * };
 * ```
 */
export const hook = {
  /** The value after each plugin in turn. */
  filter: <T>(options?: HookOptions<T>): Hook<'filter', T, T> => declare('filter', options),
  /** The first result that is not `undefined`. */
  first: <In, Out>(options?: HookOptions<Out>): Hook<'first', In, Out> => declare('first', options),
  /** Every result that is not `undefined`, in order. */
  collect: <In, Out>(options?: HookOptions<Out>): Hook<'collect', In, Out> =>
    declare('collect', options),
  /** The HTML of every plugin, sanitised and joined in order. */
  display: <In = void>(options?: DisplayOptions): Hook<'display', In, string> =>
    declare('display', options),
  /** Nothing, once all have run. */
  notify: <In = void>(options?: Omit<HookOptions<never>, 'schema'>): Hook<'notify', In, void> =>
    declare('notify', options),
  /** Plugins run before, after or instead of a function of the application. */
  around: <In, Out>(options?: AroundOptions<In, Out>): Hook<'around', In, Out> =>
    declare('around', options),
};

function declare<Kind extends HookKind, In, Out>(
  kind: Kind,
  options: AroundOptions<unknown, unknown> | undefined,
): Hook<Kind, In, Out> {
  return { ...options, kind, onError: options?.onError ?? 'skip' };
}
