import type { z } from 'zod';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import type { Request } from '../supervisor/observer.ts';

/** One thing that the host does for a plugin. */
export interface Method<Args = unknown> {
  /** Its arguments are hostile until this has parsed them. */
  args: z.ZodType<Args>;
  /** The permission that the plugin lacks for this request, if any. */
  missing(manifest: Manifest, args: Args): string | undefined;
  serve(args: Args, request: Request): Promise<Encoded>;
}

export type Capability = Record<string, Method>;

/** Ties the type of a method's arguments to its schema. */
export function method<Args>(definition: Method<Args>): Method {
  return definition;
}
