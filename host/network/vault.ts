import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import type { SecretUse } from '../../sdk/manifest/secrets.ts';
import { matchesHost } from '../../sdk/parsing/hosts.ts';
import { own } from '../../sdk/parsing/own.ts';
import type { Notifications } from '../ground/notifications.ts';
import { readSecrets, type SealedSecret } from '../store/secrets.ts';
import type { Reader } from '../store/sql/database.ts';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** A secret whose host a request is for. */
export interface OpenSecret extends SecretUse {
  name: string;
  placeholder: string;
  /** Nothing, until it is set. */
  value: string | undefined;
}

/** Seals secrets under the application's key. A sealed one is nonce, tag and ciphertext. */
export class Vault {
  readonly #database: Reader;
  readonly #key: Buffer | undefined;
  readonly #placeholderKey: Buffer;
  readonly #notifications: Notifications;
  readonly #warned = new WeakMap<Manifest, Set<string>>();

  constructor(database: Reader, secretKey: string | undefined, notifications: Notifications) {
    const derive = (from: string, purpose: string): Buffer =>
      Buffer.from(hkdfSync('sha256', from, '', `plugpen ${purpose}`, 32));
    this.#database = database;
    this.#notifications = notifications;
    this.#key = secretKey === undefined ? undefined : derive(secretKey, 'secrets');
    this.#placeholderKey =
      secretKey === undefined ? randomBytes(32) : derive(secretKey, 'placeholders');
  }

  seal(plugin: string, name: string, use: SecretUse, value: string): SealedSecret {
    const place = { plugin, name, target: targetOf(use) };
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#requireKey(), nonce).setAAD(labelOf(place));
    const text = Buffer.concat([cipher.update(value), cipher.final()]);
    return { ...place, sealed: Buffer.concat([nonce, cipher.getAuthTag(), text]) };
  }

  /** The secrets that are set, for the use that the manifest names now. */
  async sealedFor({ name, plugpen }: Manifest): Promise<(SealedSecret & { use: SecretUse })[]> {
    return (await readSecrets(this.#database, name)).flatMap((secret) => {
      const use = own(plugpen.secrets, secret.name);
      return use && targetOf(use) === secret.target ? [{ ...secret, use }] : [];
    });
  }

  /** What a plugin itself may know of its secrets. */
  async forPlugin(manifest: Manifest): Promise<Record<string, string>> {
    const all = await this.#open(manifest, ({ readable }) => readable === true);
    const readable = all.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]]));
    const placeholders = Object.entries(manifest.plugpen.secrets)
      .filter(([, use]) => !use.readable)
      .map(([name]) => [name, this.#placeholder(manifest.name, name)]);
    return Object.fromEntries([...placeholders, ...readable]);
  }

  /** The secrets that belong on a request to `url`. */
  open(manifest: Manifest, url: URL): Promise<OpenSecret[]> {
    return this.#open(manifest, ({ host }) => host !== undefined && matchesHost(host, url));
  }

  /** Says once that a secret has taken the place of a header which the plugin set. */
  warnOfOverwrite(manifest: Manifest, { name, header }: OpenSecret): void {
    const warned = this.#warned.get(manifest) ?? new Set();
    if (warned.has(name)) return;
    this.#warned.set(manifest, warned.add(name));
    const message =
      `The secret "${name}" replaced the ${header} header that the plugin "${manifest.name}" had set. ` +
      'To choose for each request, declare the secret with "in": ["header"] and use ctx.secrets.';
    this.#notifications.emit('warning', { plugin: manifest.name, message });
  }

  async #open(manifest: Manifest, wanted: (use: SecretUse) => boolean): Promise<OpenSecret[]> {
    const uses = Object.entries(manifest.plugpen.secrets).filter(([, use]) => wanted(use));
    const stored = uses.length > 0 ? await this.sealedFor(manifest) : [];
    return uses.map(([name, use]) => {
      const sealed = stored.find((one) => one.name === name);
      const placeholder = this.#placeholder(manifest.name, name);
      return { ...use, name, placeholder, value: sealed && this.#unseal(sealed) };
    });
  }

  /**
   * Nobody else can guess it, or text from a user could draw the secret into a request. It is the
   * same on every host and after a restart, and no encoding changes its letters and digits.
   */
  #placeholder(plugin: string, name: string): string {
    const hash = createHmac('sha256', this.#placeholderKey).update(JSON.stringify([plugin, name]));
    return `plugpen${hash.digest('hex').slice(0, 33)}`;
  }

  #unseal(secret: SealedSecret): string {
    const key = this.#requireKey();
    const { sealed } = secret;
    try {
      const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher
        .setAAD(labelOf(secret))
        .setAuthTag(sealed.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([
        decipher.update(sealed.subarray(NONCE_BYTES + TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      const message = `The secret "${secret.name}" was set under another key.`;
      throw new PlugpenError('SECRET_UNAVAILABLE', message);
    }
  }

  #requireKey(): Buffer {
    if (this.#key) return this.#key;
    throw new PlugpenError('SECRET_UNAVAILABLE', 'The host has no key for secrets.');
  }
}

/** A secret serves only the use that it was set for. */
function targetOf({ host, header, in: places = [], readable }: SecretUse): string {
  if (readable) return 'readable';
  return `${host} ${header?.toLowerCase() ?? `in ${[...new Set(places)].sort().join()}`}`;
}

/** Binds a secret to its place, so that it cannot be moved to another in the database. */
function labelOf({ plugin, name, target }: Omit<SealedSecret, 'sealed'>): Buffer {
  return Buffer.from(JSON.stringify([plugin, name, target]));
}
