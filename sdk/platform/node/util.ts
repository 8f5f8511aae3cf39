import types from 'node:util/types';
import { withCallback } from './common/callback.ts';
import { codedError } from './common/errors.ts';
import { fromGlobals, withLazy } from './common/lazy.ts';
import { getCallSites } from './util/call-sites.ts';
import { deprecate, inherits, promisify } from './util/functions.ts';

const inspector = (): typeof import('./inspect.ts') => require('./inspect.ts');
const parsers = (): typeof import('./util-parsers.ts') => require('./util-parsers.ts');

/** No section is ever enabled, since the environment is empty. */
const debuglog = (): object => Object.assign(() => {}, { enabled: false });

export default withLazy(
  {
    types,
    promisify,
    callbackify: withCallback,
    inherits,
    deprecate,
    debuglog,
    debug: debuglog,
    styleText,
    getCallSites,
    isArray: Array.isArray,
    _extend: Object.assign,
    toUSVString: (text: unknown): string => String(text).toWellFormed(),
    aborted: (signal: AbortSignal): Promise<unknown> =>
      new Promise((resolve) => {
        if (signal.aborted) resolve(undefined);
        else signal.addEventListener('abort', resolve, { once: true });
      }),
  },
  {
    ...fromGlobals('TextEncoder TextDecoder'),
    parseArgs: () => parsers().parseArgs,
    parseEnv: () => parsers().parseEnv,
    MIMEType: () => parsers().MIMEType,
    MIMEParams: () => parsers().MIMEParams,
    inspect: () => inspector().inspect,
    format: () => inspector().format,
    formatWithOptions: () => inspector().formatWithOptions,
    stripVTControlCharacters: () => inspector().stripVTControlCharacters,
    isDeepStrictEqual: () =>
      (require('./assert.ts') as typeof import('./assert.ts')).isDeepStrictEqual,
  },
);

/** The log is no terminal, so text is styled only if the caller turns that check off. */
function styleText(
  format: string | string[],
  text: string,
  { validateStream = true } = {},
): string {
  const { colors } = inspector().inspect as unknown as typeof import('node:util').inspect;
  return [format].flat().reduceRight((inner, name) => {
    if (name === 'none') return inner;
    const codes = colors[name];
    if (!codes) throw codedError('ERR_INVALID_ARG_VALUE', `Unknown format: ${name}`, TypeError);
    return validateStream ? inner : `\u001b[${codes[0]}m${inner}\u001b[${codes[1]}m`;
  }, text);
}
