import ipaddr from 'ipaddr.js';

const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
/** Outside every special range, but on Azure it is the platform's own service for the machine. */
const AZURE_PLATFORM = '168.63.129.16';

/** Anything with a special purpose is not, and neither is IPv4 that is tunnelled or translated. */
export function isPublic(address: string): boolean {
  const parsed = parse(address);
  if (parsed?.toString() === AZURE_PLATFORM) return false;
  return parsed?.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

export function isWithin(address: string, ranges: readonly string[]): boolean {
  const parsed = parse(address);
  return ranges.some((range) => {
    const [network, bits] = range.includes('/')
      ? ipaddr.parseCIDR(range)
      : [ipaddr.process(range), undefined];
    return (
      network.kind() === parsed?.kind() &&
      parsed.match(network, bits ?? 8 * network.toByteArray().length)
    );
  });
}

/** An IPv4 address that is written as IPv6 becomes IPv4 again. */
function parse(address: string): ipaddr.IPv4 | ipaddr.IPv6 | undefined {
  return ipaddr.isValid(address) ? ipaddr.process(address) : undefined;
}
