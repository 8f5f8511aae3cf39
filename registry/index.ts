// This entry loads pacote, tar and esbuild, so import it only when an install begins.
export { buildArtifact, type BuildOptions } from './build.ts';
export { type PinnedPackage, unpackPinned } from './pinned.ts';
export { lookUpVersions } from './versions.ts';
export { readScript, SCRIPT_ACTION } from './script.ts';
