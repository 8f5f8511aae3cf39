// This entry loads pacote, tar and esbuild, so import it only when an install begins.
export { buildArtifact, type BuildOptions } from './tasks/build.ts';
export { type PinnedPackage, unpackPinned } from './tasks/pinned.ts';
export { lookUpVersions } from './tasks/versions.ts';
export { readScript, SCRIPT_ACTION } from './tasks/script.ts';
export { lookUpAdvisories } from './tasks/advisories.ts';
export { searchRegistries } from './tasks/search.ts';
export { vetArtifact } from './tasks/vet.ts';
export { importsOf } from './tasks/imports.ts';
