import { setImmediate as nextTurn } from 'node:timers/promises';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Budget, MB } from '../budget.ts';
import { readDownload, saveDownload } from '../downloads.ts';
import { integrityOf, matchesIntegrity, strongestHash } from '../integrity.ts';
import type { SourcePolicy } from '../policy.ts';
import { approvedUrl, download } from './http.ts';
import { type Packument, parsePackument, pickRelease, type Release } from './packument.ts';
import { approvedRegistries } from './registries.ts';

const MAX_PACKUMENT_MB = 64;
const PACKUMENT_HEADERS = {
  accept: 'application/vnd.npm.install-v1+json; q=1.0, application/json; q=0.8, */*',
  'accept-encoding': 'gzip',
};

export interface ClientOptions {
  policy: SourcePolicy;
  budget: Budget;
  signal: AbortSignal;
  /** Without it, tarballs are not cached. */
  downloadsDir?: string;
}

export interface Tarball {
  bytes: Buffer;
  /** Always SHA-512, whichever hash the registry stated. */
  integrity: string;
}

export type OnBytes = (bytesDone: number, bytesTotal?: number) => void;

/** One install's dealings with the approved registries. */
export class RegistryClient {
  readonly #options: ClientOptions;
  readonly #packuments = new Map<string, Promise<Packument>>();
  readonly #unsaved: Tarball[] = [];
  #registries: Promise<string[]> | undefined;

  constructor(options: ClientOptions) {
    this.#options = options;
  }

  /** Starts a lookup that `release` will need. A failure is reported there. */
  prefetch(name: string): void {
    this.#packument(name).catch(() => undefined);
  }

  async release(name: string, range: string): Promise<Release> {
    // Picks from packuments already fetched would otherwise run on without a pause or a deadline.
    await nextTurn(undefined, { signal: this.#options.signal });
    return pickRelease(await this.#packument(name), range);
  }

  /** The bytes of a release, checked against its hash. */
  async tarball({ name, version, dist }: Release, onBytes?: OnBytes): Promise<Tarball> {
    const { budget, signal, downloadsDir } = this.#options;
    const subject = `${name}@${version}`;
    const registries = await this.#approved();
    // Checked first, so that what is cached does not change what policy allows.
    const url = approvedUrl(dist.tarball, { registries, subject }).href;
    const stated = strongestHash(dist);
    if (!stated) {
      throw new PlugpenError('INTEGRITY_MISMATCH', `The registry states no hash for ${subject}`);
    }
    const cached = downloadsDir && (await readDownload(downloadsDir, stated));
    if (cached) {
      budget.spend('downloadMb', cached.length / MB, subject);
      return { bytes: cached, integrity: stated };
    }
    const bytes = await download({
      url,
      subject,
      registries,
      signal,
      headers: {},
      onBytes(added, received, expected) {
        budget.spend('downloadMb', added / MB, subject);
        onBytes?.(received, expected);
      },
    });
    if (!matchesIntegrity(bytes, stated)) {
      throw new PlugpenError('INTEGRITY_MISMATCH', `${subject} does not match its hash`);
    }
    const tarball = { bytes, integrity: stated.startsWith('sha512') ? stated : integrityOf(bytes) };
    this.#unsaved.push(tarball);
    return tarball;
  }

  /** Caches what was downloaded. Until then, a failed install leaves nothing on disk. */
  async saveDownloads(): Promise<void> {
    const { downloadsDir } = this.#options;
    if (!downloadsDir) return;
    const unsaved = this.#unsaved.splice(0);
    await Promise.all(unsaved.map((it) => saveDownload(downloadsDir, it.integrity, it.bytes)));
  }

  #approved(): Promise<string[]> {
    return (this.#registries ??= approvedRegistries(this.#options.policy));
  }

  #packument(name: string): Promise<Packument> {
    const packument = this.#packuments.get(name) ?? this.#fetchPackument(name);
    this.#packuments.set(name, packument);
    return packument;
  }

  async #fetchPackument(name: string): Promise<Packument> {
    const { budget, signal } = this.#options;
    const registries = await this.#approved();
    const [registry] = registries;
    if (!registry) {
      throw new PlugpenError(
        'SOURCE_DENIED',
        `The policy approves no registry to get ${name} from`,
      );
    }
    const bytes = await download({
      url: registry + name.replace('/', '%2f'),
      subject: name,
      registries,
      signal,
      headers: PACKUMENT_HEADERS,
      onBytes(added, received) {
        budget.spend('unpackedMb', added / MB, name);
        if (received <= MAX_PACKUMENT_MB * MB) return;
        const message = `The registry's reply for ${name} is larger than ${MAX_PACKUMENT_MB} MB`;
        throw new PlugpenError('REGISTRY_FAILED', message);
      },
    });
    return parsePackument(bytes, name, registry);
  }
}
