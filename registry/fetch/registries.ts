import { createRequire } from 'node:module';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { SourcePolicy } from '../policy.ts';
import { printable } from '../text.ts';

/** The URLs of the approved registries, each ending in a slash. */
export async function approvedRegistries(policy: SourcePolicy): Promise<string[]> {
  const urls = policy.registries?.map((registry) => registry.url) ?? [await npmRegistry()];
  return urls.map((text) => {
    const { origin, pathname } = new URL(text);
    return origin + (pathname.endsWith('/') ? pathname : `${pathname}/`);
  });
}

/** Whether `url` lies within one of `registries`: same scheme, host and port, under its path. */
export function isApproved(url: URL, registries: string[]): boolean {
  // Some servers decode or drop these before they resolve "..".
  const climbs = /(?:\/|%2f|%5c)(?:\.|%2e){2}(?:\/|%2f|%5c|;|$)/i.test(url.pathname);
  return !climbs && registries.some((registry) => url.href.startsWith(registry));
}

async function npmRegistry(): Promise<string> {
  const { default: Config } = await import('@npmcli/config');
  const require = createRequire(import.meta.url);
  try {
    const config = new Config({
      ...require('@npmcli/config/lib/definitions'),
      npmPath: path.dirname(require.resolve('@npmcli/config')),
      argv: [],
      // Loading writes to the environment that it is given.
      env: { ...process.env },
    });
    await config.load();
    const registry: unknown = config.get('registry');
    if (typeof registry === 'string' && /^https?:/.test(registry) && URL.canParse(registry)) {
      return registry;
    }
    throw new Error('"registry" is not an http or https URL');
  } catch (error) {
    const message = `Could not read npm's configuration: ${printable(messageOf(error))}`;
    throw new PlugpenError('REGISTRY_FAILED', message, {
      hint: 'Correct the .npmrc file, or name a registry under policy.registries.',
    });
  }
}
