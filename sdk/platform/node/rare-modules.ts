/** Node's modules that have no unit, such as `node:test` and `_http_common`: only their names. */
import { codedError, unsupported } from './common/errors.ts';
import { fill } from './gaps.ts';
import type { Census } from './gaps/census.ts';

declare const RARE_MODULES: Census[];

const loaded = new Map<Census, unknown>();

export function load(specifier: string): unknown {
  const census = RARE_MODULES.find(({ module }) => [module, `node:${module}`].includes(specifier));
  if (!census) throw codedError('MODULE_NOT_FOUND', `Cannot find module '${specifier}'`);
  if (census.alias) return Reflect.get(require('node:stream'), census.alias);
  if (!loaded.has(census)) {
    const target = census.callable ? unsupported(census.module, 'default').default : {};
    loaded.set(census, fill(target as Record<string, unknown>, census));
  }
  return loaded.get(census);
}
