import type { z } from 'zod';
import { encode } from '../../sdk/codec/encode.ts';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import type { Request } from '../supervisor/request.ts';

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

/** For a result whose size the capability has bounded itself. */
export function trustedReply(result: unknown): Encoded {
  return encode(result, { size: Infinity, depth: 8 });
}

/** Gives each isolate a table of things that it holds, by id. They are released when it ends. */
export function perIsolate<T>(release: (held: T) => void): (request: Request) => Map<number, T> {
  const tables = new WeakMap<AbortSignal, Map<number, T>>();
  return ({ life }) => {
    const known = tables.get(life);
    if (known) return known;
    const table = new Map<number, T>();
    tables.set(life, table);
    life.addEventListener('abort', () => table.forEach((held) => release(held)));
    return table;
  };
}
