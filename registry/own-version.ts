import { createRequire } from 'node:module';

/** The version of Plugpen itself. */
export const { version } = createRequire(import.meta.url)('plugpen/package.json') as {
  version: string;
};
