/** npm's `replace-registry-host`, and the host that its value `npmjs` stands for. */
export interface HostReplacement {
  setting: string;
  publicHost: string;
}

/**
 * Where to ask for a tarball that `registry` lists at `address`. A mirror may leave its source's
 * host in the address, and a registry behind a TLS proxy may not know that it speaks https.
 */
export function tarballUrl(address: string, registry: string, rule: HostReplacement): string {
  if (!URL.canParse(address)) return address;
  const [url, base] = [new URL(address), new URL(registry)];
  if (!/^https?:$/.test(url.protocol)) return address;
  const path = replacedPath(url, rule);
  if (path !== undefined) {
    const prefix = path.startsWith(base.pathname) ? '' : base.pathname.slice(0, -1);
    return base.origin + prefix + path + url.search;
  }
  const lostTls = base.protocol === 'https:' && url.protocol === 'http:' && url.host === base.host;
  return lostTls ? base.origin + url.pathname + url.search : address;
}

function replacedPath(url: URL, { setting, publicHost }: HostReplacement): string | undefined {
  if (setting === 'never') return undefined;
  if (setting === 'always') return url.pathname;
  if (!/^https?:\/\//.test(setting) || !URL.canParse(setting)) {
    return url.hostname === (setting === 'npmjs' ? publicHost : setting) ? url.pathname : undefined;
  }
  const source = new URL(setting);
  const prefix = source.pathname.replace(/\/$/, '');
  const isWithin = url.hostname === source.hostname && url.pathname.startsWith(`${prefix}/`);
  return isWithin ? url.pathname.slice(prefix.length) : undefined;
}
