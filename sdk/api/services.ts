import type { Schema } from './hooks.ts';

/** Who is calling a service. It comes from the host, not from the plugin's word. */
export interface ServiceContext {
  plugin: string;
  /** The user that the plugin's call was made for. */
  user: string | undefined;
  /** The hook that the plugin is handling. */
  hook: string | undefined;
  /** Aborts when the plugin's isolate ends. */
  signal: AbortSignal;
}

/** A function that an application offers to plugins. Its schema turns `Given` into `In`. */
export interface Service<In = unknown, Out = unknown, Given = In> {
  /** Shown at consent. Completes "The plugin may...". */
  readonly description?: string | undefined;
  /** What the argument must pass. */
  readonly input: Schema<In> & {
    readonly '~standard': {
      readonly types?: { readonly input?: Given; readonly output: In } | undefined;
    };
  };
  /** If given, a plugin can call it only while it handles one of these hooks. */
  readonly hooks?: readonly string[] | undefined;
  /** Runs in the application, with the input that passed the schema. The plugin gets its result. */
  run(input: In, ctx: ServiceContext): Out | Promise<Out>;
}

export type Services = Record<string, Service>;

/** The services as a plugin calls them. */
export type ServiceFunctions<S> = {
  readonly [Name in keyof S]: S[Name] extends Service<infer _In, infer Out, infer Given>
    ? (
        ...input: undefined extends Given ? [input?: Given] : [input: Given]
      ) => Promise<Awaited<Out>>
    : never;
};

/**
 * Declares a function that the application offers to plugins, and infers its types. See
 * docs/reference/services.md.
 *
 * @example
 * ```ts
 * import { service } from 'plugpen';
 * import { z } from 'zod';
 *
 * const shout = service({ input: z.string(), run: (text) => text.toUpperCase() });
 * ```
 */
export function service<In, Out, Given = In>(
  definition: Service<In, Out, Given>,
): Service<In, Out, Given> {
  return definition;
}
