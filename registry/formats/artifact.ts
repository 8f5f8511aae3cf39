import { z } from 'zod';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import type { Unchecked } from './advisory.ts';

/** Where a plugin came from. */
export type Origin =
  { kind: 'registry'; registry: string; range: string } | { kind: 'path'; path: string };

/** Exactly what went into a bundle. */
export interface Lock {
  /** The hash of the plugin's own tarball, when it came from a registry. */
  integrity?: string | undefined;
  /** The hash of its package.json, as parsed. A change to that alone leaves the code as it is. */
  manifest: string;
  /** SHA-256 of the files for its pages, if it has any. */
  assets?: string | undefined;
  /** Import name to the key of a package in `packages`, or of the plugin, for a cycle. */
  dependencies: Record<string, string>;
  /** The imports that package.json does not declare, and that npm's layout serves. */
  undeclared?: Record<string, string> | undefined;
  /** Keyed by `name@version`. Further copies of one version end in `~2`, `~3` and so on. */
  packages: Record<string, LockedPackage>;
  /**
   * What each tarball says of itself, by the keys of `packages` and the plugin's `name@version`. The
   * hashes settle it, so it is no part of a lock's identity. A lock that 1.0 made has none.
   */
  inventory?: Record<string, InventoryEntry> | undefined;
}

interface InventoryEntry {
  license?: string | undefined;
  /** The packages in its own node_modules. `version` is empty where one states none. */
  carried?: { name: string; version: string; license?: string | undefined }[] | undefined;
}

interface LockedPackage {
  name: string;
  version: string;
  registry: string;
  integrity: string;
  dependencies: Record<string, string>;
  undeclared?: Record<string, string> | undefined;
}

export const originSchema: z.ZodType<Origin> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('registry'), registry: z.string(), range: z.string() }),
  z.object({ kind: z.literal('path'), path: z.string() }),
]);

const edgesSchema = z.record(z.string(), z.string());
const license = z.string().optional();
const carriedSchema = z.object({ name: z.string(), version: z.string(), license });

export const lockSchema: z.ZodType<Lock> = z.object({
  integrity: z.string().optional(),
  manifest: z.string(),
  assets: z.string().optional(),
  dependencies: edgesSchema,
  undeclared: edgesSchema.optional(),
  packages: z.record(
    z.string(),
    z.object({
      name: z.string(),
      version: z.string(),
      registry: z.string(),
      integrity: z.string(),
      dependencies: edgesSchema,
      undeclared: edgesSchema.optional(),
    }),
  ),
  inventory: z
    .record(z.string(), z.object({ license, carried: z.array(carriedSchema).optional() }))
    .optional(),
});

/** A verified bundle with its manifest and lock. */
export interface Artifact {
  manifest: Manifest;
  origin: Origin;
  lock: Lock;
  /** The versions of the tools. With the same ones, the same lock gives the same code. */
  builder: string;
  /**
   * A classic script whose value is a function. Given `require`, which supplies `plugpen/sdk` and
   * the `node:` modules, it returns the entry module's namespace, or a promise of it.
   */
  code: string;
  /** The source map of `code`, without source text. Absent if it would be too large. */
  map?: string | undefined;
  assets?: Assets | undefined;
  /** What its plan should say of the build. They are not stored. */
  warnings: string[];
  /** The packages that could not be checked for advisories. Not stored either. */
  unchecked?: Unchecked[] | undefined;
  /** What was read from outside the plugin's folder, relative to that. Not stored either. */
  outside?: string[] | undefined;
}

/** One step of an install or of a runtime download, for progress displays. */
export interface Progress {
  step: 'resolve' | 'download' | 'bundle' | 'check' | 'runtime';
  /** What is being worked on, usually `name@version`. */
  subject: string;
  /** Packages for `download`, bytes for `runtime`. */
  done?: number;
  total?: number;
}

/** By their path within the manifest's `assets` folder. */
export type Assets = Map<string, Uint8Array>;
