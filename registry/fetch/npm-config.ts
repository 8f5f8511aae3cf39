import { createRequire } from 'node:module';
import path from 'node:path';
import { z } from 'zod';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { homeFolder } from '../disk/home.ts';
import { printableAddress } from '../formats/text.ts';
import { OWN_FILE } from '../own-files.ts';
import { checkNpmrcEncoding } from './npmrc-encoding.ts';
import type { HostReplacement } from './tarball-url.ts';

const MAX_KEY_LENGTH = 2000;

const optionalText = z.string().min(1).optional().catch(undefined);

const transportSchema = z
  .object({
    ca: z
      .union([z.string(), z.array(z.string())])
      .optional()
      .catch(undefined),
    strictSSL: z.boolean().catch(true),
    proxy: optionalText,
    httpsProxy: optionalText,
    noProxy: optionalText,
  })
  // As in npm, `https-proxy` serves both schemes. With neither, the client reads the environment.
  .transform(({ httpsProxy, proxy, ...rest }) => ({ ...rest, proxy: httpsProxy ?? proxy }));

/** How to reach a registry: whom to trust for TLS, and which proxy to use. */
export type Transport = z.output<typeof transportSchema>;

/** npm's settings from its files and the environment, with `${NAME}` replaced. */
export type NpmConfig = Record<string, unknown>;

export async function loadNpmConfig(): Promise<NpmConfig> {
  const { default: Config } = await import('@npmcli/config');
  const require = createRequire(OWN_FILE);
  try {
    const config = new Config({
      ...require('@npmcli/config/lib/definitions'),
      npmPath: path.dirname(require.resolve('@npmcli/config')),
      argv: [],
      // Loading writes to the environment that it is given.
      env: { ...process.env, HOME: process.env.HOME || homeFolder() },
    });
    await config.load();
    for (const level of ['project', 'user', 'global'] as const) {
      const source = config.data.get(level)?.source;
      if (typeof source === 'string') await checkNpmrcEncoding(source);
    }
    return config.flat;
  } catch (error) {
    if (error instanceof PlugpenError) throw error;
    throw badNpmConfig(messageOf(error));
  }
}

export function transportOf(config: NpmConfig): Transport {
  return transportSchema.parse(config);
}

export function replacementOf(config: NpmConfig): HostReplacement {
  const { definitions } = createRequire(OWN_FILE)('@npmcli/config/lib/definitions');
  return {
    setting: optionalText.parse(config.replaceRegistryHost) ?? 'npmjs',
    publicHost: new URL(z.url().parse(definitions.registry.default)).hostname,
  };
}

/** The `//host/path` prefixes under which npm looks for a URL's settings, the nearest first. */
export function keysFor(url: URL): string[] {
  const keys: string[] = [];
  const start = `//${url.host}${url.pathname.replace(/\/?$/, '/')}`.slice(0, MAX_KEY_LENGTH);
  for (
    let key = start;
    key.length > 2;
    key = key.slice(0, key.endsWith('/') ? -1 : key.lastIndexOf('/') + 1)
  )
    keys.push(key);
  return keys;
}

/** npm's default registry, then those of its `@scope:registry` settings. */
export function registriesOf(config: NpmConfig): { url: string; scopes?: string[] }[] {
  const scopeKeys = Object.keys(config).filter((key) => /^@[^/:]+:registry$/.test(key));
  return ['registry', ...scopeKeys].map((key) => {
    const url = config[key];
    if (typeof url !== 'string' || !/^https?:/.test(url) || !URL.canParse(url)) {
      throw badNpmConfig(`"${key}" is not an http or https URL`);
    }
    return key === 'registry' ? { url } : { url, scopes: [key.slice(0, key.indexOf(':'))] };
  });
}

export function badNpmConfig(reason: string): PlugpenError {
  const message = `Could not read npm's configuration: ${printableAddress(reason)}`;
  return new PlugpenError('REGISTRY_FAILED', message, {
    hint: 'Correct the .npmrc file, or the npm_config_ variable.',
  });
}
