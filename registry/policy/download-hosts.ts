const FORM =
  /^(https?:\/\/)?(\*\.(?=.+\.))?([a-z\d_-]+(?:\.[a-z\d_-]+)*|\[[\da-f:]+\])(:\d+)?\/?$/i;

export function isDownloadHost(entry: string): boolean {
  return parse(entry) !== undefined;
}

/** How `policy.downloadHosts` covers a URL, if it does. Scheme and port count. */
export function listingOf(url: URL, entries: readonly string[]): 'name' | 'wildcard' | undefined {
  const hosts = entries
    .flatMap((entry) => parse(entry) ?? [])
    .filter(({ base }) => base.protocol === url.protocol && base.port === url.port);
  if (hosts.some((it) => !it.wildcard && it.base.hostname === url.hostname)) return 'name';
  const isBelow = hosts.some((it) => it.wildcard && url.hostname.endsWith(`.${it.base.hostname}`));
  return isBelow ? 'wildcard' : undefined;
}

/** The advice that would approve a URL's host. */
export function listingHint(url: URL): string {
  const entry = url.protocol === 'https:' ? url.host : url.origin;
  if (!isDownloadHost(entry)) return 'Ask whoever runs the registry to correct this address.';
  return `If you trust that host, add this to the policy: downloadHosts: ['${entry}']`;
}

function parse(entry: string): { base: URL; wildcard: boolean } | undefined {
  const [, scheme = 'https://', star, host, port = ''] =
    (entry.length < 300 && FORM.exec(entry)) || [];
  const base = `${scheme}${host}${port}`;
  return host && URL.canParse(base) ? { base: new URL(base), wildcard: Boolean(star) } : undefined;
}
