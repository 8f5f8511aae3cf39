import { z } from 'zod';
import { functionSchema } from '../../sdk/parsing/parse.ts';
import type { UserOf } from '../dispatch/pages/serve.ts';
import { basePathSchema } from '../ground/options/base-path.ts';

export interface HandlerOptions {
  /** The path that the handler is mounted at, such as `/plugins`. */
  basePath?: string | undefined;
  /** The host names that it answers to, besides those of loopback. Ports are not compared. */
  allowedHosts?: readonly string[] | undefined;
  /** The largest body of a request to the API. */
  maxBodyMb?: number | undefined;
  /** Names the application's signed-in user, for plugins' pages. */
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
