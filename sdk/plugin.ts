import type { AfterContext, Context, HookContext } from './context.ts';
import type { Hook, HookInput, HookOutput, HookPlace, Hooks } from './hooks.ts';

/** What an application publishes for plugin authors: `{ hooks: typeof hooks }`. */
export interface Api {
  hooks: Hooks;
}

/** For a plugin that names no application: any hook name, with the types its handlers state. */
interface UnknownApi {
  hooks: never;
}

/** For `around` hooks, the `at` of the manifest where it is not `before`. */
type Places<A extends Api> = { [Name in keyof A['hooks']]?: HookPlace };

type Awaitable<T> = T | Promise<T>;
type Handler<In, Out, C = HookContext> = (input: In, ctx: C) => Awaitable<Out>;

/** A handler whose input has the type that it states. A method's parameters allow that. */
type OpenHandler<C> = { handle(input: unknown, ctx: C): unknown }['handle'];

type HookHandler<H extends Hook, Place, In = HookInput<H>, Out = HookOutput<H>> = {
  filter: Handler<In, In | void>;
  first: Handler<In, Out | void>;
  collect: Handler<In, Out | void>;
  notify: Handler<In, unknown>;
  around: Place extends 'instead'
    ? Handler<In, Out>
    : Place extends 'after'
      ? Handler<Out, Out | void, AfterContext<In>>
      : Handler<In, In | void>;
}[H['kind']];

type HookHandlers<A extends Api, P> = [A['hooks']] extends [never]
  ? Record<string, OpenHandler<HookContext>>
  : {
      [Name in keyof A['hooks']]?: HookHandler<
        A['hooks'][Name],
        Name extends keyof P ? P[Name] : 'before'
      >;
    };

/** A plugin's default export. Each named handler is also declared in the manifest. */
export interface PluginDefinition<A extends Api = UnknownApi, P extends Places<A> = object> {
  /** Runs once, before the install is committed. If it fails, nothing is installed. */
  install?(ctx: Context): unknown;
  /** Runs when its data is from another version. If it fails, the old code and data stay. */
  migrate?(change: { from: string }, ctx: Context): unknown;
  /** Runs each time the plugin's isolate starts, before any handler. */
  start?(ctx: Context): unknown;
  stop?(ctx: Context): unknown;
  /** Runs before the plugin is removed. It cannot prevent that. */
  uninstall?(ctx: Context): unknown;
  hooks?: HookHandlers<A, P>;
  actions?: Record<string, OpenHandler<Context>>;
}

/** Types a plugin against an application's `Api`. At run time it returns its argument. */
export function definePlugin<A extends Api = UnknownApi, P extends Places<A> = object>(
  plugin: NoInfer<PluginDefinition<A, P>>,
): PluginDefinition<A, P> {
  return plugin;
}
