import { deniedAsync } from './common/denied.ts';

const NAMES = `lookup lookupService Resolver getDefaultResultOrder setDefaultResultOrder setServers
  getServers resolve resolve4 resolve6 resolveAny resolveCaa resolveCname resolveMx
  resolveNaptr resolveNs resolvePtr resolveSoa resolveSrv resolveTlsa resolveTxt reverse`;

export default { ...deniedAsync('dns/promises', 'socket', NAMES) };
