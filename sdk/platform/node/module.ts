import { nodeModules } from '../node.ts';
import { codedError } from './common/errors.ts';

/** The modules of `rare-modules.ts`, which the build lists. */
declare const RARE_NAMES: string[];

function Module(): void {}

export default Object.assign(Module, {
  Module,
  builtinModules: [...Object.keys(nodeModules), ...RARE_NAMES],
  isBuiltin,
  /** What it gives knows the built-in modules only. The bundler adds what a file loads with it. */
  createRequire: (): unknown =>
    Object.assign((name: string): unknown => require(resolve(name)), { resolve, cache: {} }),
  syncBuiltinESMExports(): void {},
});

function isBuiltin(name: unknown): boolean {
  if (typeof name !== 'string') return false;
  const bare = name.replace(/^node:/, '');
  return Object.hasOwn(nodeModules, bare) || RARE_NAMES.includes(name) || RARE_NAMES.includes(bare);
}

/** A unit's own `require` also reaches the guest's core, so it gets no other name. */
function resolve(name: string): string {
  if (isBuiltin(name)) return name;
  throw codedError(
    'MODULE_NOT_FOUND',
    `Cannot find module '${name}'. It was not bundled: import it, or name it in a plain string ` +
      'in the file that calls createRequire(import.meta.url).',
  );
}
