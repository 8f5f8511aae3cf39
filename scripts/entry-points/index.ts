import type * as source from '../../host/index.ts';
import { load } from './load.ts';

export { hook } from '../../host/dispatch/hooks/declare.ts';
export { service } from '../../sdk/api/services.ts';
export { PlugpenError } from '../../sdk/errors.ts';

export const createHost: typeof source.createHost = async (options) =>
  load('host').createHost(options);
