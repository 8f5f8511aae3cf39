import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { readArchive } from '../contents/archive.ts';
import type { OnBytes } from '../fetch/client.ts';
import { runSession } from '../fetch/session.ts';
import type { SourcePolicy } from '../policy/policy.ts';

/** Room for a Node binary, whatever the policy allows a plugin. */
const LIMITS = {
  packages: 1,
  files: 50_000,
  downloadMb: 512,
  unpackedMb: 1024,
  compressionRatio: 100,
  bundleMb: 0,
};

export interface PinnedPackage {
  name: string;
  version: string;
  /** As `sha512-` and the digest in base64. */
  integrity: string;
}

export interface UnpackOptions {
  policy: SourcePolicy;
  signal?: AbortSignal | undefined;
  onProgress?: OnBytes | undefined;
  /** Chooses the files to write, by their path within the package, such as `bin/node`. */
  keep?: ((entryPath: string) => boolean) | undefined;
}

/** Fetches one exact package, trusting only the given hash, and writes its files to `intoDir`. */
export function unpackPinned(
  { name, version, integrity }: PinnedPackage,
  intoDir: string,
  { policy, onProgress, keep, ...options }: UnpackOptions,
): Promise<void> {
  const session = { ...options, policy: withoutRules(policy), limits: LIMITS };
  return runSession(session, async ({ client, budget, signal }) => {
    const subject = `${name}@${version}`;
    const release = await client.release(name, version);
    const dist = { tarball: release.dist.tarball, integrity };
    const { bytes } = await client.tarball({ ...release, dist }, onProgress);
    const { files, executables } = await readArchive(bytes, { subject, budget, signal }, keep);
    try {
      for (const [file, contents] of files) {
        const location = path.join(intoDir, file);
        await mkdir(path.dirname(location), { recursive: true });
        await writeFile(location, contents, {
          signal,
          mode: executables.has(file) ? 0o755 : 0o644,
        });
      }
    } catch (cause) {
      const message = `Could not unpack ${subject}: ${messageOf(cause)}`;
      throw new PlugpenError('STORE_FAILED', message, { cause });
    }
  });
}

/** The rules are for choosing among plugins' packages. A pinned hash leaves no choice. */
function withoutRules({ registries, downloadHosts, installLimits }: SourcePolicy): SourcePolicy {
  return {
    registries: registries?.map((registry) => ({ ...registry, requireSignatures: false })),
    downloadHosts,
    deny: [],
    minReleaseAgeDays: 0,
    requireSignatures: false,
    installLimits,
  };
}
