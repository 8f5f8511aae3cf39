import type { SigningKey, SourcePolicy } from '../policy/policy.ts';
import { RuledOut } from '../policy/rules.ts';
import { bearer, type Credentials, npmCredentials } from './credentials.ts';
import { loadNpmConfig, registriesOf, type Transport, transportOf } from './npm-config.ts';

/** An approved registry. */
export interface Registry {
  /** Ends in a slash, and holds no credentials. */
  url: string;
  scopes: string[] | undefined;
  credentials: Credentials | undefined;
  requireSignatures: boolean;
  keys: SigningKey[] | undefined;
}

export interface Network {
  registries: Registry[];
  transport: Transport;
}

/** The policy's registries, or else npm's, with what npm knows of how to reach them. */
export async function networkOf(policy: SourcePolicy): Promise<Network> {
  const config = await loadNpmConfig();
  const listed: NonNullable<SourcePolicy['registries']> = policy.registries ?? registriesOf(config);
  const registries = listed.map(({ token, scopes, keys, ...entry }) => {
    const url = new URL(entry.url);
    return {
      url: url.origin + url.pathname.replace(/\/?$/, '/'),
      scopes: scopes?.map((scope) => scope.toLowerCase()),
      credentials: token ? bearer(token) : npmCredentials(url, config),
      requireSignatures: entry.requireSignatures ?? policy.requireSignatures,
      keys,
    };
  });
  return { registries, transport: transportOf(config) };
}

/** The one registry that may be asked for `name`. There is no second choice. */
export function registryFor(name: string, registries: Registry[]): Registry {
  const [scope = ''] = name.toLowerCase().split('/');
  const registry =
    registries.find(({ scopes }) => scopes?.includes(scope)) ??
    registries.find(({ scopes }) => !scopes);
  if (!registry) throw new RuledOut(`The policy approves no registry to get ${name} from`);
  return registry;
}

/** The innermost registry in which `url` lies: same scheme, host and port, under its path. */
export function registryAt<Found extends { url: string }>(
  url: URL,
  registries: Found[],
): Found | undefined {
  // Some servers decode or drop these before they resolve "..".
  if (/(?:\/|%2f|%5c)(?:\.|%2e){2}(?:\/|%2f|%5c|;|$)/i.test(url.pathname)) return undefined;
  return registries
    .filter((registry) => url.href.startsWith(registry.url))
    .toSorted((a, b) => b.url.length - a.url.length)[0];
}
