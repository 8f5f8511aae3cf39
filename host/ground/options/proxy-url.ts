import { z } from 'zod';

/** No message quotes the URL, since it may hold a password. */
export const proxyUrlSchema = z
  .string()
  .refine(
    (url) => /^https?:\/\//i.test(url) && URL.canParse(url),
    'expected an http:// or https:// URL',
  );
