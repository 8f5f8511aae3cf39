import type { Transport } from './npm-config.ts';

/** The proxy that npm's HTTP client would use for a URL. */
export function proxyFor(
  url: URL,
  { proxy, noProxy }: Pick<Transport, 'proxy' | 'noProxy'>,
  env: NodeJS.ProcessEnv,
): string | undefined {
  const variable = (name: string): string | undefined =>
    Object.entries(env).findLast(([key]) => key.toLowerCase() === name)?.[1];
  const isExempt = [noProxy, variable('no_proxy')]
    .flatMap((list) => list?.split(',') ?? [])
    .map((domain) => domain.trim().replace(/^\.+|\.+$/g, ''))
    .some((domain) => domain !== '' && `.${url.hostname}`.endsWith(`.${domain}`));
  if (isExempt) return undefined;
  const names =
    url.protocol === 'https:' ? ['https_proxy'] : ['https_proxy', 'http_proxy', 'proxy'];
  return proxy ?? names.map(variable).find(Boolean);
}
