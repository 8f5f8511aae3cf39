import { z } from 'zod';

type UserOf = (request: Request) => string | undefined | Promise<string | undefined>;

export const handlerOptionsSchema = z.strictObject({
  /** The path that the handler is mounted at, such as `/plugins`. */
  basePath: z
    .string()
    .regex(/^(?:\/[\w.~@-]+)*\/?$/, 'expected a path such as /plugins')
    .transform((path) => path.replace(/\/$/, ''))
    .default(''),
  /** The host names that it answers to, besides those of loopback. Ports are not compared. */
  hosts: z
    .array(
      z
        .string()
        .regex(/^[^\s/*@]+$/, { error: 'expected a name such as app.example.com', abort: true })
        .refine((host) => URL.canParse(`http://${host}`), 'expected a host name')
        .transform((host) => new URL(`http://${host}`).hostname),
    )
    .default([]),
  /** The largest body of a request to the API. */
  maxBodyMb: z.number().positive().max(64).default(1),
  /** Names the application's signed-in user, for plugins' pages. */
  userOf: z
    .custom<UserOf>((value) => typeof value === 'function', 'expected a function')
    .optional(),
});

export type HandlerOptions = z.input<typeof handlerOptionsSchema>;
export type ServerOptions = z.output<typeof handlerOptionsSchema>;
