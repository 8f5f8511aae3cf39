import { setImmediate } from 'node:timers/promises';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { readDownload, saveDownload } from '../disk/downloads.ts';
import { integrityOf, matchesIntegrity, strongestHash } from '../formats/integrity.ts';
import type { Budget } from '../policy/budget.ts';
import type { SigningKey, SourcePolicy } from '../policy/policy.ts';
import { nameRefusal } from '../policy/rules.ts';
import { decodeBody } from './content-encoding.ts';
import { withoutSecrets } from './credentials.ts';
import { download, type Request } from './http.ts';
import { jsonOf, type Packument, parsePackument, pickRelease, type Release } from './packument.ts';
import { type Network, networkOf, type Registry, registryFor } from './registries.ts';
import { metadataRoute, tarballRoute } from './routes.ts';
import { KEYS_PATH, keysFrom, verifySignature } from './signatures.ts';

const MAX_METADATA_MB = 64;
const MAX_ANSWER_MB = 16;
const FULL_FORM = 'application/json';
const SHORT_FORM = 'application/vnd.npm.install-v1+json; q=1.0, application/json; q=0.8, */*';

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
  /** Whether the registry's signature was required, and so verified. */
  signed: boolean;
}

type Asking = Pick<Request, 'body' | 'retry'>;

export type OnBytes = (bytesDone: number, bytesTotal?: number) => void;

/** One install's dealings with the approved registries. */
export class RegistryClient {
  readonly #options: ClientOptions;
  readonly #packuments = new Map<string, Promise<Packument>>();
  readonly #unsaved: Tarball[] = [];
  readonly #keys = new Map<Registry, Promise<SigningKey[]>>();
  #network: Promise<Network> | undefined;

  constructor(options: ClientOptions) {
    this.#options = options;
  }

  /** All versions of a package, from the one registry that its name belongs to. */
  packument(name: string): Promise<Packument> {
    const packument = this.#packuments.get(name) ?? this.#fetchPackument(name);
    this.#packuments.set(name, packument);
    return packument;
  }

  /** Starts a lookup that `release` will need. A failure is reported there. */
  prefetch(name: string): void {
    this.packument(name).catch(() => undefined);
  }

  async release(name: string, range: string): Promise<Release> {
    // Picks from packuments already fetched would otherwise run on without a pause or a deadline.
    await setImmediate(undefined, { signal: this.#options.signal });
    return pickRelease(await this.packument(name), range, this.#options.policy);
  }

  /** The bytes of a release, checked against its hash and any required signature. */
  async tarball(release: Release, onBytes?: OnBytes): Promise<Tarball> {
    const { name, version, dist } = release;
    const { budget, signal, downloadsDir } = this.#options;
    const subject = `${name}@${version}`;
    const network = await this.#connect();
    const registry = registryFor(name, network.registries);
    // Checked first, so that what is cached does not change what policy allows.
    const route = tarballRoute(dist.tarball, registry, network, subject);
    const stated = strongestHash(dist);
    if (!stated) {
      throw new PlugpenError('INTEGRITY_MISMATCH', `The registry states no hash for ${subject}`, {
        hint: 'Publish it again, or have the registry rebuild its metadata with "integrity" or "shasum".',
      });
    }
    const signed = registry.requireSignatures;
    if (signed) verifySignature(release, stated, await this.#keysOf(registry));
    const cached = downloadsDir && (await readDownload(downloadsDir, stated));
    if (cached) {
      budget.spend('downloadMb', cached.length / MB, subject);
      return { bytes: cached, integrity: stated, signed };
    }
    const body = await download({
      route,
      subject,
      network,
      signal,
      headers: {},
      onBytes(added, received, expected) {
        budget.spend('downloadMb', added / MB, subject);
        onBytes?.(received, expected);
      },
    });
    let { bytes } = body;
    // Storage often labels a tarball's own gzip as an encoding, so the hash says which is meant.
    if (!matchesIntegrity(bytes, stated)) {
      bytes = await decodeBody(body, subject, (added) =>
        budget.spend('unpackedMb', added / MB, subject),
      );
      if (!matchesIntegrity(bytes, stated)) {
        throw new PlugpenError('INTEGRITY_MISMATCH', `${subject} does not match its hash`);
      }
    }
    const integrity = stated.startsWith('sha512') ? stated : integrityOf(bytes);
    const tarball = { bytes, integrity, signed };
    this.#unsaved.push(tarball);
    return tarball;
  }

  /** The approved registries. */
  async registries(): Promise<Registry[]> {
    return (await this.#connect()).registries;
  }

  /** The JSON that a registry gives at one of its service paths. It is yet to be parsed. */
  async ask(registry: Registry, path: string, subject: string, how: Asking = {}): Promise<unknown> {
    const bytes = await this.#metadata(registry, path, subject, { ...how, maxMb: MAX_ANSWER_MB });
    return jsonOf(bytes, `The registry's reply for ${subject}`);
  }

  /** Caches what was downloaded. Until then, a failed install leaves nothing on disk. */
  async saveDownloads(): Promise<void> {
    const { downloadsDir } = this.#options;
    if (!downloadsDir) return;
    const unsaved = this.#unsaved.splice(0);
    await Promise.all(unsaved.map((it) => saveDownload(downloadsDir, it.integrity, it.bytes)));
  }

  /** `error` with no credentials in it, even if a registry echoed them. */
  async conceal(error: unknown): Promise<unknown> {
    const network = await this.#network?.catch(() => undefined);
    return withoutSecrets(error, network?.credentials ?? []);
  }

  #connect(): Promise<Network> {
    return (this.#network ??= networkOf(this.#options.policy, this.#options.signal));
  }

  async #fetchPackument(name: string): Promise<Packument> {
    const { policy } = this.#options;
    const refusal = nameRefusal(name, policy);
    if (refusal) throw refusal;
    const registry = registryFor(name, (await this.#connect()).registries);
    // The short form has no release dates.
    const dated = policy.minReleaseAgeDays > 0 || registry.requireSignatures;
    const accept = dated ? FULL_FORM : SHORT_FORM;
    const bytes = await this.#metadata(registry, name.replace('/', '%2f'), name, { accept });
    return parsePackument(bytes, name, registry.url);
  }

  #keysOf(registry: Registry): Promise<SigningKey[]> {
    if (registry.keys) return Promise.resolve(registry.keys);
    const keys =
      this.#keys.get(registry) ??
      keysFrom(this.#metadata(registry, KEYS_PATH, 'signing keys'), registry.url);
    this.#keys.set(registry, keys);
    return keys;
  }

  async #metadata(
    registry: Registry,
    path: string,
    subject: string,
    how: Asking & { accept?: string; maxMb?: number } = {},
  ): Promise<Buffer> {
    const { accept = FULL_FORM, maxMb = MAX_METADATA_MB, ...asking } = how;
    const { budget, signal } = this.#options;
    const network = await this.#connect();
    const onBytes = (added: number, received: number): void => {
      signal.throwIfAborted();
      budget.spend('unpackedMb', added / MB, subject);
      if (received <= maxMb * MB) return;
      const message = `The registry's reply for ${subject} is larger than ${maxMb} MB`;
      throw new PlugpenError('REGISTRY_FAILED', message);
    };
    const route = metadataRoute(path, registry, network, subject);
    const type = asking.body === undefined ? undefined : { 'content-type': FULL_FORM };
    const headers = { accept, 'accept-encoding': 'gzip', ...type };
    const body = await download({ ...asking, route, subject, network, signal, headers, onBytes });
    // No JSON starts as gzip does, and some registries leave out the label.
    if (body.bytes[0] === 0x1f) body.encoding ||= 'gzip';
    // What was sent is counted already, so only the growth is added.
    let counted = body.bytes.length;
    return decodeBody(body, subject, (_added, total) => {
      onBytes(Math.max(0, total - counted), total);
      counted = Math.max(counted, total);
    });
  }
}
