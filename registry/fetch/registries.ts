import type { SigningKey, SourcePolicy } from '../policy/policy.ts';
import { RuledOut } from '../policy/rules.ts';
import { type ClientCertificate, clientCertificate } from './client-certificate.ts';
import { Connections } from './connections.ts';
import { bearer, type Credentials, npmCredentials } from './credentials.ts';
import { loadNpmConfig, registriesOf, replacementOf, transportOf } from './npm-config.ts';
import type { HostReplacement } from './tarball-url.ts';

/** An approved registry. */
export interface Registry {
  /** Ends in a slash, and holds no credentials. */
  url: string;
  scopes: string[] | undefined;
  credentials: Credentials | undefined;
  requireSignatures: boolean;
  keys: SigningKey[] | undefined;
}

/** What a request shows of who sends it. */
interface Identity {
  authorization?: string | undefined;
  certificate?: ClientCertificate | undefined;
}

export interface Network {
  registries: Registry[];
  /** Whether the policy lists the registries, so that nothing unlisted is contacted. */
  strict: boolean;
  downloadHosts: string[];
  replacement: HostReplacement;
  connections: Connections;
  /** All that a request may have carried so far. */
  credentials: Credentials[];
  /** For a URL at the origin of `registry`. */
  identity(url: URL, registry: Registry): Promise<Identity>;
}

/** The policy's registries, or else npm's, with what npm knows of how to reach them. */
export async function networkOf(policy: SourcePolicy, signal: AbortSignal): Promise<Network> {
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
  const credentials = registries.flatMap((it) => it.credentials ?? []);
  return {
    registries,
    strict: policy.registries !== undefined,
    downloadHosts: policy.downloadHosts ?? [],
    replacement: replacementOf(config),
    connections: new Connections(transportOf(config), signal),
    credentials,
    async identity(url, registry) {
      // As in npm, another path has its own credentials, or else those of the registry.
      const own = url.href.startsWith(registry.url) ? undefined : npmCredentials(url, config);
      if (own && !credentials.some((it) => it.header === own.header)) credentials.push(own);
      return {
        authorization: (own ?? registry.credentials)?.header,
        certificate: await clientCertificate(new URL(registry.url), config),
      };
    },
  };
}

/** The one registry that may be asked for `name`. There is no second choice. */
export function registryOf(name: string, registries: Registry[]): Registry | undefined {
  const [scope = ''] = name.toLowerCase().split('/');
  return (
    registries.find(({ scopes }) => scopes?.includes(scope)) ??
    registries.find(({ scopes }) => !scopes)
  );
}

export function registryFor(name: string, registries: Registry[]): Registry {
  const registry = registryOf(name, registries);
  if (!registry) throw new RuledOut(`The policy approves no registry to get ${name} from`);
  return registry;
}

/** The innermost registry in which `url` lies: same scheme, host and port, under its path. */
export function registryAt<Found extends { url: string }>(
  url: URL,
  registries: Found[],
): Found | undefined {
  if (hidesParent(url)) return undefined;
  return registries
    .filter((registry) => url.href.startsWith(registry.url))
    .toSorted((a, b) => b.url.length - a.url.length)[0];
}

/** Whether a path has a ".." for servers that decode or drop what surrounds it. */
export function hidesParent(url: URL): boolean {
  return /(?:\/|%2f|%5c)(?:\.|%2e){2}(?:\/|%2f|%5c|;|$)/i.test(url.pathname);
}
