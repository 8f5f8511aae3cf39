import type { Module, Package } from './package.ts';
import { sourceOf } from './sources.ts';

export const ADDON_HINT = 'Use a package that is written in JavaScript or WebAssembly instead.';

const PLATFORM_PACKAGE = /(?:linux(?:musl)?|darwin|win32|windows)-(?:x64|arm64|ia32|universal)/;
const ES_MODULE = /(?:^|[;}])(?:export[ {*]|import[ {*'"])/m;

const verdicts = new WeakMap<Package, boolean>();

/** Whether a dependency ships, builds or fetches compiled code. It may still work without it. */
export function isAddon(pkg: Package): boolean {
  if (!pkg.outer) return false;
  const verdict =
    verdicts.get(pkg) ??
    (pkg.json.gypfile === true ||
      pkg.files.has('binding.gyp') ||
      [...pkg.optional].some((name) => PLATFORM_PACKAGE.test(name)) ||
      [...pkg.files.keys()].some((file) => file.endsWith('.node')));
  verdicts.set(pkg, verdict);
  return verdict;
}

/** Passing an ES module on through `require` would change what its importers see. */
export function canBeWatched(module: Module): boolean {
  return !/\.m[jt]s$/.test(module.file) && !ES_MODULE.test(sourceOf(module));
}

/** A module that stands for an addon's, and says what is wrong if that one fails to load. */
export function watcherOf({ pkg }: Module): string {
  const reason = `${pkg.key} is a native addon, and those cannot run in the sandbox. ${ADDON_HINT}`;
  return `try { module.exports = require("addon"); } catch (cause) {
    const message = ${JSON.stringify(reason)} + " It failed with: " + (cause?.message ?? cause);
    throw Object.assign(new Error(message, { cause }), { code: cause?.code });
  }`;
}
