import { z } from 'zod';
import { functionSchema } from '../../sdk/parsing/parse.ts';
import type { UserOf } from '../dispatch/pages/serve.ts';
import { basePathSchema } from '../ground/options/base-path.ts';

/** Where `createHandler` is mounted, and whom it answers. */
export interface HandlerOptions {
  /**
   * The path that the handler is mounted at, such as `/plugins`. The handler expects the whole path
   * in a request's URL. Default: `/`.
   */
  basePath?: string | undefined;
  /**
   * The host names that it answers to, besides `localhost`, `127.0.0.1` and `[::1]`. Ports are not
   * compared. Default: none.
   */
  allowedHosts?: readonly string[] | undefined;
  /** The largest body that the API reads, up to 64. Default: 1. */
  maxBodyMb?: number | undefined;
  /** Names the application's signed-in user, for plugins' pages. See docs/reference/pages.md. */
  userOf?: ((request: Request) => string | undefined | Promise<string | undefined>) | undefined;
}

const hostNameSchema = z
  .string()
  .regex(/^[^\s/*@]+$/, { error: 'expected a name such as app.example.com', abort: true })
  .refine((host) => URL.canParse(`http://${host}`), 'expected a host name')
  .transform((host) => new URL(`http://${host}`).hostname);

export const handlerOptionsSchema = z.strictObject({
  basePath: basePathSchema.default(''),
  allowedHosts: z.array(hostNameSchema).default([]),
  maxBodyMb: z.number().positive().max(64).default(1),
  userOf: functionSchema<UserOf>().optional(),
} satisfies Record<keyof HandlerOptions, z.ZodType>);

export type ServerOptions = z.output<typeof handlerOptionsSchema>;
