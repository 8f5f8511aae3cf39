import { nodeModules } from '../node.ts';
import { codedError } from './common/errors.ts';

function Module(): void {}

export default Object.assign(Module, {
  Module,
  builtinModules: Object.keys(nodeModules),
  isBuiltin,
  /** What it gives knows the built-in modules only. The bundler adds what a file loads with it. */
  createRequire: (): unknown =>
    Object.assign((name: string): unknown => require(resolve(name)), { resolve, cache: {} }),
  syncBuiltinESMExports(): void {},
});

function isBuiltin(name: unknown): boolean {
  return typeof name === 'string' && Object.hasOwn(nodeModules, name.replace(/^node:/, ''));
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
