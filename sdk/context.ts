import type { LogLevel } from './messages.ts';

/** The last argument of every handler: what the host offers the plugin. */
export interface Context {
  readonly plugin: { readonly name: string; readonly version: string };
  /** Needs the `storage` permission. */
  readonly storage: Storage;
  readonly log: Log;
}

export interface HookContext extends Context {
  /** Makes this handler the last one of the call. Its result still counts. */
  stopChain(): void;
}

export interface AfterContext<In> extends HookContext {
  /** The input that led to the result. */
  readonly input: In;
}

type LogFunction = (...parts: unknown[]) => void;

/** Calling it logs at the `info` level. */
export type Log = LogFunction & Record<LogLevel, LogFunction>;

/** Keys and values that only this plugin sees. A write that has resolved is on disk. */
export interface Storage {
  get<T = unknown>(key: string): Promise<T | undefined>;
  /** Setting `undefined` deletes the key. */
  set(key: string, value: unknown): Promise<void>;
  delete(key: string): Promise<void>;
  /** One page of entries, in the order of the keys' code points. */
  list<T = unknown>(options?: ListOptions): Promise<Page<T>>;
  /**
   * Replaces a value with what `change` makes of it, atomically, and gives the new value. `change`
   * runs again if someone else wrote in between, so it should have no other effect.
   */
  update<T>(key: string, change: (value: T | undefined) => T | Promise<T>): Promise<T>;
  /** The same for several keys: all of them change, or none. */
  update<T extends unknown[]>(
    keys: { readonly [I in keyof T]: string },
    change: (values: { [I in keyof T]: T[I] | undefined }) => [...T] | Promise<[...T]>,
  ): Promise<T>;
}

export interface ListOptions {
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
}
