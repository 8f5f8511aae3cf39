import type * as source from '../../host/server/index.ts';
import { load } from './load.ts';

export const createHandler: typeof source.createHandler = (...args) =>
  load('server').createHandler(...args);

export const toNodeListener: typeof source.toNodeListener = (...args) =>
  load('server').toNodeListener(...args);
