/** How a capability is declared. The manifest, consent, the guest and the host follow from that. */
import type { z } from 'zod';
import type { JobDeclaration, Permissions } from '../api/declarations.ts';
import type { Services } from '../api/services.ts';

/** One thing that needs consent. */
export interface Grant {
  /** Such as `storage` or `hook:render`. A caller's `grant` patterns are matched against it. */
  id: string;
  /** Completes "The plugin may...". */
  description: string;
}

export interface Capability<Asked> {
  /** What a manifest says in order to have it. */
  permission: z.ZodType<Asked>;
  /** What somebody must consent to, if a manifest says that. */
  grants(asked: Asked, offered: Services): Grant[];
  requests: Record<string, RequestType>;
}

/** One thing that a plugin can ask of the host. */
export interface RequestType<Args extends z.ZodType = z.ZodType, Result = unknown> {
  /** The arguments are hostile until this has parsed them. */
  args: Args;
  result: () => Result[];
  /** The grant that the plugin lacks for this request, if any. */
  missing(asker: Asker, args: z.output<Args>): string | undefined;
}

/** As much of a manifest as says what a plugin may ask. */
export interface Asker {
  name: string;
  plugpen: { permissions: Permissions; jobs: Record<string, JobDeclaration> };
}

export function request<Args extends z.ZodType, Result>(
  args: Args,
  result: RequestType<Args, Result>['result'],
  missing: RequestType<Args>['missing'],
): RequestType<Args, Result> {
  return { args, result, missing };
}

/** Names the type of a result, as in `gives<boolean>`. The host makes it, so none is parsed. */
export const gives = <Result>(): Result[] => [];

/** For a request that needs no grant. */
export const anyone = (): undefined => undefined;

export const grant = (id: string, description: string): Grant => ({ id, description });
