import type { Emit } from './events.ts';
import type { ServiceFunctions } from './services.ts';
import type { Settings } from './settings.ts';

/** The last argument of every handler. `A` is the application's `Api`, and `O` the plugin's own types. */
export interface Context<A = object, O = object> {
  /** The plugin's own name and version. */
  readonly plugin: { readonly name: string; readonly version: string };
  /**
   * Its settings, with their defaults. A change restarts the plugin. See
   * docs/reference/settings.md.
   */
  readonly settings: O extends { settings: infer S } ? S : Settings;
  /** A placeholder for each of the manifest's secrets. A `readable` one is its value, once set. */
  readonly secrets: Readonly<Record<string, string>>;
  /** Its own keys and values. It needs the `storage` permission. */
  readonly storage: Storage;
  /** Present if the call was made for a user. */
  readonly user: User<O extends { userSettings: infer S } ? S : Settings> | undefined;
  /**
   * Goes to the application's `log` listeners, as `console` does. `ctx.log(...)` has the level
   * `info`. `ctx.log.debug`, `.warn` and `.error` choose another.
   */
  readonly log: Log;
  /** Aborts when the plugin is being stopped. */
  readonly signal: AbortSignal;
  /**
   * Emits an event. The plugin's prefix is put before a name that lacks it. See
   * docs/reference/events.md.
   */
  readonly emit: Emit;
  /** Runs one of the manifest's jobs later. See docs/reference/events.md#jobs. */
  readonly schedule: Schedule;
  /**
   * The application's functions. Each needs its name in the `services` permission. See
   * docs/reference/services.md.
   */
  readonly services: A extends { services: infer S }
    ? ServiceFunctions<S>
    : Record<string, (input?: unknown) => Promise<unknown>>;
  /** Runs another plugin's action. It needs that plugin's name in the `plugins` permission. */
  readonly plugins: { run(plugin: string, action: string, input?: unknown): Promise<unknown> };
  /** Shared with other plugins and the application. Needs the `variables` permission. */
  readonly variables: Storage;
}

/** The `ctx` of a hook's handler. An `after` handler also has the call's input as `ctx.input`. */
export interface HookContext<A = object, O = object> extends Context<A, O> {
  /** Makes this handler the last one of the call. Its result still counts. */
  stopChain(): void;
  /** What was submitted in this plugin's own fields, if the application passed on a form. */
  readonly form?: URLSearchParams | undefined;
}

/** The `ctx` of a route's handler. See docs/reference/pages.md. */
export interface RouteContext<A = object, O = object> extends Context<A, O> {
  /** The decoded values of the route's `:name` parts. */
  readonly params: Record<string, string>;
}

/** What an `after` handler's context also has. */
export interface AfterContext<In> {
  /** The input that led to the result. */
  readonly input: In;
}

export interface User<S = Settings> {
  readonly id: string;
  readonly settings: S;
  /** Private to this plugin and this user, and open until the call ends. */
  readonly storage: Storage;
}

/** Runs one of the manifest's jobs later, even after a restart. Each gives an id. */
export interface Schedule {
  /** Runs the job once the delay has passed. Its handler gets `data` as its input. */
  after(delayMs: number, job: string, data?: unknown): Promise<string>;
  /** A time in the past runs it at once. */
  at(time: Date | number | string, job: string, data?: unknown): Promise<string>;
  /** False if it has begun or was cancelled before. */
  cancel(id: string): Promise<boolean>;
}

export const logLevels = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof logLevels)[number];

type LogFunction = (...parts: unknown[]) => void;

/** Calling it logs at the `info` level. */
export type Log = LogFunction & Record<LogLevel, LogFunction>;

/**
 * Keys and values: a plugin's own, one user's, or the shared variables. A key is 1 to 1,024 bytes
 * of text. A write that has resolved is on disk.
 *
 * @example
 * ```ts
 * await ctx.storage.set('note:1', { text: 'Tea', at: new Date() });
 * await ctx.storage.update<number>('count', (n = 0) => n + 1);
 * const { entries, cursor } = await ctx.storage.list({ prefix: 'note:' });
 * ```
 */
export interface Storage {
  /** A copy of the value, or `undefined` if the key has none. */
  get<T = unknown>(key: string): Promise<T | undefined>;
  /** Stores a copy of the value. Setting `undefined` deletes the key. */
  set(key: string, value: unknown): Promise<void>;
  /** Removes the key. It is no error if there is none. */
  delete(key: string): Promise<void>;
  /**
   * One page of entries, in the order of the keys' code points: 100 by default, and at most 1,000.
   * Pass its `cursor` back until there is none.
   */
  list<T = unknown>(options?: ListOptions): Promise<Page<T>>;
  /**
   * Replaces a value with what `change` makes of it, atomically, and gives the new value. `change`
   * runs again if someone else wrote in between, so it should have no other effect.
   */
  update<T>(key: string, change: (value: T | undefined) => T | Promise<T>): Promise<T>;
  /** The same for up to 1,000 keys: all of them change, or none. */
  update<T extends unknown[]>(
    keys: { readonly [I in keyof T]: string },
    change: (values: { [I in keyof T]: T[I] | undefined }) => [...T] | Promise<[...T]>,
  ): Promise<T>;
}

export interface ListOptions {
  /** Only the keys that start with this. */
  prefix?: string | undefined;
  /** The `cursor` of the page before. */
  cursor?: string | undefined;
  /** At most this many entries: 100 by default, 1,000 at most. Large values make pages shorter. */
  limit?: number | undefined;
}

export interface Page<T> {
  entries: { key: string; value: T }[];
  /** Present when there are more entries. */
  cursor?: string;
  /** Shared variables that were left out because their values cannot be read, if there are any. */
  unreadable?: string[];
}
