import { z } from 'zod';

/** The path that a handler is mounted at, without a slash at its end. */
export const basePathSchema = z
  .string()
  .regex(/^(?:\/[\w.~@-]+)*\/?$/, 'expected a path such as "/plugins"')
  .transform((path) => path.replace(/\/$/, ''));
