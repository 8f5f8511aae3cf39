/** The part of Standard Schema (standardschema.dev) that Plugpen uses. zod and valibot fit it. */
export interface Schema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type HookKind = 'filter' | 'first' | 'collect' | 'notify' | 'around' | 'display';

/** Where a plugin connects to an `around` hook. */
export type HookPlace = 'before' | 'after' | 'instead';

/** An application's declaration of one hook. */
export interface Hook<Kind extends HookKind = HookKind, In = unknown, Out = unknown> {
  readonly kind: Kind;
  /** Whether a failing handler is skipped, or fails the whole call. */
  readonly onError: 'skip' | 'fail';
  /** What each plugin's result must pass. */
  readonly schema?: Schema | undefined;
  /** For `around`: what the input must pass after each `before` handler. */
  readonly inputSchema?: Schema | undefined;
  /** For `display`: the `basePath` of the handler that serves plugins' pages. */
  readonly basePath?: string | undefined;
  /** For `display`: whether plugins may add form controls. */
  readonly form?: boolean | undefined;
  /** The hook that plugins should use in its place, or `true` if there is none. */
  readonly deprecated?: string | boolean | undefined;
  /** Carries the types. It is never set. */
  readonly types?: { input: In; output: Out };
}

export type Hooks = Record<string, Hook>;

export type HookInput<H extends Hook> = NonNullable<H['types']>['input'];
export type HookOutput<H extends Hook> = NonNullable<H['types']>['output'];
