/** The parsers of `util`. They are a unit of their own, since few who load `util` use them. */
export { MIMEParams, MIMEType } from './util/mime.ts';
export { parseArgs } from './util/parse-args.ts';
export { parseEnv } from './util/parse-env.ts';
