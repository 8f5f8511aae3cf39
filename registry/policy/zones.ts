import { isPublic, isWithin } from './addresses.ts';

/** From the outside in. A redirect may lead outwards, and never inwards. */
const ZONES = ['public', 'private', 'loopback'] as const;
export type Zone = (typeof ZONES)[number];

const LOOPBACK = ['127.0.0.0/8', '::1'];
const PRIVATE = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '100.64.0.0/10', 'fc00::/7'];
/** Clouds' metadata services that lie within those ranges. */
const METADATA = ['100.100.100.200', 'fd00:ec2::/32', 'fd20:ce::254'];

/** Link-local and other special addresses have no zone. */
export function zoneOf(address: string): Zone | undefined {
  if (isPublic(address)) return 'public';
  if (isWithin(address, LOOPBACK)) return 'loopback';
  return isWithin(address, PRIVATE) && !isWithin(address, METADATA) ? 'private' : undefined;
}

export function mayLead(from: Zone, address: string): boolean {
  const zone = zoneOf(address);
  return zone !== undefined && ZONES.indexOf(zone) <= ZONES.indexOf(from);
}

/** The least trusted of `zones`. What is unknown counts as public. */
export function outermost(zones: (Zone | undefined)[]): Zone {
  return ZONES.find((zone) => zones.some((it) => (it ?? 'public') === zone)) ?? 'public';
}
