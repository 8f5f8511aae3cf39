import { denied } from './common/denied.ts';
import { withLazy } from './common/lazy.ts';

const NAMES = `lookup lookupService Resolver getDefaultResultOrder setDefaultResultOrder setServers
  getServers resolve resolve4 resolve6 resolveAny resolveCaa resolveCname resolveMx
  resolveNaptr resolveNs resolvePtr resolveSoa resolveSrv resolveTlsa resolveTxt reverse`;

export default withLazy(
  { ...denied('dns', 'socket', NAMES) },
  { promises: () => require('node:dns/promises') },
);
