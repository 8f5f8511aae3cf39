import type { AfterContext, Context, HookContext, RouteContext } from './context.ts';
import type { PluginEvent } from './events.ts';
import type { Hook, HookInput, HookOutput, HookPlace, Hooks } from './hooks.ts';
import type { Services } from './services.ts';

/** What an application publishes for plugin authors: `{ hooks: typeof hooks, services: ... }`. */
export interface Api {
  hooks?: Hooks;
  services?: Services;
}

/** The types that only a plugin's own manifest knows. */
export interface OwnTypes {
  settings?: object;
  userSettings?: object;
  /** For `around` hooks, the `at` of the manifest where it is not `before`. */
  at?: Record<string, HookPlace | readonly HookPlace[]>;
}

type Awaitable<T> = T | Promise<T>;
type Handler<In, Out, C> = (input: In, ctx: C) => Awaitable<Out>;

/** A handler whose input has the type that it states. A method's parameters allow that. */
type OpenHandler<C, In = unknown> = { handle(input: In, ctx: C): unknown }['handle'];

type HookHandler<H extends Hook, Place, C, In = HookInput<H>, Out = HookOutput<H>> = {
  filter: Handler<In, In | void, C>;
  first: Handler<In, Out | void, C>;
  collect: Handler<In, Out | void, C>;
  display: Handler<In, string | void, C>;
  notify: Handler<In, unknown, C>;
  around: Place extends readonly HookPlace[]
    ? { [One in Place[number]]: HookHandler<H, One, C, In, Out> }
    : Place extends 'instead'
      ? Handler<In, Out, C>
      : Place extends 'after'
        ? Handler<Out, Out | void, C & AfterContext<In>>
        : Handler<In, In | void, C>;
}[H['kind']];

/** For a plugin that names no application: any hook name, with the types that its handlers state. */
type HookHandlers<A extends Api, O extends OwnTypes> = A extends { hooks: infer H extends Hooks }
  ? {
      [Name in keyof H]?: HookHandler<
        H[Name],
        O extends { at: Record<Name, infer Place> } ? Place : 'before',
        HookContext<A, O>
      >;
    }
  : Record<string, OpenHandler<HookContext<A, O>>>;

/** Also for a plugin that names no application: any of its hooks may have several places. */
type OpenPlaces<A extends Api, C> = A extends { hooks: Hooks }
  ? never
  : Record<
      string,
      | OpenHandler<C>
      | {
          before?: OpenHandler<C>;
          instead?: OpenHandler<C>;
          after?: OpenHandler<C & AfterContext<unknown>>;
        }
    >;

/** A plugin's default export. Each named handler is also declared in the manifest. */
export interface PluginDefinition<A extends Api = Api, O extends OwnTypes = OwnTypes> {
  /** Runs before the install is committed. If it fails, nothing is installed. */
  install?(ctx: Context<A, O>): unknown;
  /** Runs when its data is from another version. If it fails, the old code and data stay. */
  migrate?(change: { from: string }, ctx: Context<A, O>): unknown;
  /** Runs each time the plugin's isolate starts, before any handler. */
  start?(ctx: Context<A, O>): unknown;
  /** Runs once for each `start` that succeeded, unless the plugin crashes or breaks a limit. */
  stop?(ctx: Context<A, O>): unknown;
  /** Runs before the plugin is removed. It cannot prevent that. */
  uninstall?(ctx: Context<A, O>): unknown;
  /** Handlers of the application's hooks, by name. */
  hooks?: HookHandlers<A, O>;
  /** What `host.run` and `plugpen run` can run, by name. */
  actions?: Record<string, OpenHandler<Context<A, O>>>;
  /** Handlers of events, by the patterns in the manifest. */
  events?: Record<string, OpenHandler<Context<A, O>, PluginEvent>>;
  /** Handlers of jobs, by name. Each gets the data that it was scheduled with. */
  jobs?: Record<string, OpenHandler<Context<A, O>>>;
  /** Handlers of requests, by the routes in the manifest, such as `GET /notes/:id`. */
  routes?: Record<string, Handler<Request, Response, RouteContext<A, O>>>;
}

/**
 * Types a plugin against an application's `Api`. At run time it returns its argument. See
 * docs/reference/plugins.md.
 *
 * @example
 * ```ts
 * import { definePlugin } from 'plugpen/sdk';
 *
 * export default definePlugin({
 *   hooks: { title: (text: string) => text.trim() },
 *   actions: { count: (_, ctx) => ctx.storage.update<number>('runs', (n = 0) => n + 1) },
 * });
 * ```
 */
export function definePlugin<A extends Api = Api, O extends OwnTypes = OwnTypes>(
  plugin: NoInfer<
    Omit<PluginDefinition<A, O>, 'hooks'> & {
      hooks?: HookHandlers<A, O> | OpenPlaces<A, HookContext<A, O>>;
    }
  >,
): PluginDefinition<A, O> {
  // `OpenPlaces` stays out of the result, whose handlers a plugin's tests may call as functions.
  return plugin as PluginDefinition<A, O>;
}
