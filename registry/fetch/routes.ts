import { PlugpenError } from '../../sdk/errors.ts';
import { printableAddress } from '../formats/text.ts';
import { listingHint, listingOf } from '../policy/download-hosts.ts';
import { hidesParent, type Network, type Registry, registryAt } from './registries.ts';
import { tarballUrl } from './tarball-url.ts';

/** One approved request. */
export interface Hop {
  url: URL;
  /** Whose credentials it may carry. A download host has none. */
  registry?: Registry;
  /** Nobody named this host, so its address has to be checked. */
  unnamed?: boolean;
}

/** Where a download starts, and where it may be redirected. Both throw `SOURCE_DENIED`. */
export interface Route {
  /** The registry that was asked for the package. */
  registry: Registry;
  first: Hop;
  next(location: string, from: URL): Hop;
}

/** Metadata says what to trust, so no redirect may take it out of its registry. */
export function metadataRoute(
  path: string,
  registry: Registry,
  { registries }: Network,
  subject: string,
): Route {
  const approve = (address: string, from?: URL): Hop => {
    const url = parse(address, from);
    if (url && registryAt(url, registries)?.url === registry.url) return { url, registry };
    const hint =
      "If the registry has moved, use its new address. If that is a login page, check the registry's token.";
    throw denied(subject, from && url ? url.origin : address, hint);
  };
  return { registry, first: approve(registry.url + path), next: approve };
}

/** Only for a tarball whose hash is known, since the hosts on this route vouch for nothing. */
export function tarballRoute(
  listedAt: string,
  registry: Registry,
  { registries, strict, downloadHosts, replacement }: Network,
  subject: string,
): Route {
  const approve = (address: string, from?: URL): Hop => {
    const url = parse(address, from);
    if (!url) throw denied(subject, address, 'Ask whoever runs the registry to correct it.');
    const within = registryAt(url, registries);
    if (within) return { url, registry: within };
    const listing = listingOf(url, downloadHosts);
    if (url.origin === new URL(registry.url).origin) {
      if (listing || !strict) return { url, registry };
    } else if (listing || (from && !strict)) {
      return { url, unnamed: listing !== 'name' };
    }
    // The path of a redirect may be its signature.
    throw denied(subject, from ? url.origin : address, listingHint(url));
  };
  const listed = parse(listedAt);
  const isApproved = listed && registryAt(listed, registries);
  const start = isApproved ? listedAt : tarballUrl(listedAt, registry.url, replacement);
  return { registry, first: approve(start), next: approve };
}

function parse(address: string, base?: URL): URL | undefined {
  if (!URL.canParse(address, base?.href)) return undefined;
  const url = new URL(address, base);
  const isPlain = /^https?:$/.test(url.protocol) && !url.username && !url.password;
  return isPlain && !hidesParent(url) ? url : undefined;
}

function denied(subject: string, address: string, hint: string): PlugpenError {
  const shown = printableAddress(address);
  const message = `${subject} would come from ${shown}, which is not in a registry approved for it`;
  return new PlugpenError('SOURCE_DENIED', message, { hint });
}
