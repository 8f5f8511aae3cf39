import { existsSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { ENCODING_HINT } from '../../registry/formats/text.ts';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { GENEROUS_CEILINGS } from '../ground/options/limits.ts';
import { type Options, parseOptions } from '../ground/options/options.ts';
import type { RuntimeOptions } from '../ground/options/runtime.ts';
import { storeUrlSchema } from '../ground/options/store-url.ts';
import { importConfig } from './config-module.ts';

/** The name under which the command line manages plugins. */
export const CALLER = 'cli';

const HINT = 'Name a JavaScript file whose default export holds the options of createHost.';
const FILE_NAMES = ['plugpen.config.js', 'plugpen.config.mjs'];

/** The fields that the command line fills in. The host checks the rest. */
const configSchema = z.looseObject(
  {
    dir: z.string().min(1).default('.plugpen'),
    pluginDirs: z.array(z.looseObject({ path: z.string().min(1) })).default([]),
    policy: z
      .looseObject({ callers: z.unknown().default({ [CALLER]: { can: ['*'], from: ['*'] } }) })
      .prefault({}),
  },
  { error: 'expected an object with the options of createHost' },
);

/** The host's options, from the named file, else from one in the working folder, else defaults. */
export async function loadConfig(named: string | undefined, store?: string): Promise<Options> {
  const options = await configuredOptions(named);
  if (store === undefined) return options;
  return { ...options, store: parseOrThrow(storeUrlSchema, store, 'ARGUMENT_INVALID', '--store') };
}

async function configuredOptions(named: string | undefined): Promise<Options> {
  const found = named ?? FILE_NAMES.find((name) => existsSync(name));
  if (found === undefined)
    return optionsFrom({ policy: { maxLimits: GENEROUS_CEILINGS } }, process.cwd());
  const file = path.resolve(found);
  try {
    return optionsFrom(await importConfig(file), path.dirname(file));
  } catch (error) {
    throw new PlugpenError('OPTIONS_INVALID', `Could not use ${file}: ${messageOf(error)}`, {
      hint: error instanceof PlugpenError && error.hint === ENCODING_HINT ? ENCODING_HINT : HINT,
    });
  }
}

function optionsFrom(exported: unknown, base: string): Options {
  const config = parseOrThrow(configSchema, exported, 'OPTIONS_INVALID', 'The default export');
  const options = parseOptions({
    secretKey: process.env.PLUGPEN_SECRET_KEY || undefined,
    store: process.env.PLUGPEN_STORE || undefined,
    ...config,
    dir: path.resolve(base, config.dir),
    pluginDirs: config.pluginDirs.map((entry) => ({
      ...entry,
      path: path.resolve(base, entry.path),
    })),
  });
  return { ...options, runtime: anchored(options.runtime, base) };
}

function anchored(runtime: RuntimeOptions, base: string): RuntimeOptions {
  const { node, addon, cacheDir } = runtime;
  return {
    ...runtime,
    // A bare name is a command on the PATH.
    node: node && node !== path.basename(node) ? path.resolve(base, node) : node,
    addon: addon && path.resolve(base, addon),
    cacheDir: cacheDir && path.resolve(base, cacheDir),
  };
}
