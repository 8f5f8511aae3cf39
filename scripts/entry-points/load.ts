import { messageOf, PlugpenError } from '../../sdk/errors.ts';

declare const __webpack_require__: unknown;

type Library = typeof import('./library.ts');

/**
 * File tracers follow this `require.resolve`. esbuild does not, nor webpack into a dead branch. So
 * an application's bundle, in which Plugpen cannot work, is built all the same and then told why.
 */
export function load<Part extends keyof Library>(part: Part): ReturnType<Library[Part]> {
  try {
    if (typeof __webpack_require__ === 'function') throw new Error('webpack has bundled it.');
    else return require(require.resolve('./library.cjs'))[part]();
  } catch (cause) {
    if (cause instanceof PlugpenError) throw cause;
    const [why] = messageOf(cause).split('\n');
    throw new PlugpenError('RUNTIME_UNAVAILABLE', `Plugpen could not load its own files: ${why}`, {
      hint:
        'It cannot be bundled. Mark "plugpen" as external (--external:plugpen for esbuild, ' +
        'serverExternalPackages for Next.js), and ship it in node_modules with its dependencies.',
      cause,
    });
  }
}
