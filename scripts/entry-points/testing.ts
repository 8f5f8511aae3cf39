import type * as source from '../../host/testing/index.ts';
import { load } from './load.ts';

export const loadPlugin: typeof source.loadPlugin = async (...args) =>
  load('testing').loadPlugin(...args);
