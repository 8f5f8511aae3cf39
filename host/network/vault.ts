import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import type { SecretDeclaration } from '../../sdk/api/declarations.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { matchesHost } from '../../sdk/parsing/hosts.ts';
import { own } from '../../sdk/parsing/own.ts';
import { readSecrets, type SealedSecret } from '../store/secrets.ts';
import type { Reader } from '../store/sql/database.ts';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Seals secrets under the application's key. A sealed one is nonce, tag and ciphertext. */
export class Vault {
  readonly #database: Reader;
  readonly #key: Buffer | undefined;

  constructor(database: Reader, secretKey: string | undefined) {
    this.#database = database;
    this.#key =
      secretKey === undefined
        ? undefined
        : Buffer.from(hkdfSync('sha256', secretKey, '', 'plugpen secrets', 32));
  }

  seal(plugin: string, name: string, use: SecretDeclaration, value: string): SealedSecret {
    const place = { plugin, name, target: targetOf(use) };
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#requireKey(), nonce).setAAD(labelOf(place));
    const text = Buffer.concat([cipher.update(value), cipher.final()]);
    return { ...place, sealed: Buffer.concat([nonce, cipher.getAuthTag(), text]) };
  }

  /** The secrets that are set, for the host and header that the manifest names now. */
  async sealedFor({
    name,
    plugpen,
  }: Manifest): Promise<(SealedSecret & { use: SecretDeclaration })[]> {
    return (await readSecrets(this.#database, name)).flatMap((secret) => {
      const use = own(plugpen.secrets, secret.name);
      return use && targetOf(use) === secret.target ? [{ ...secret, use }] : [];
    });
  }

  /** The secrets that belong on a request to `url`. */
  async open(manifest: Manifest, url: URL): Promise<(SecretDeclaration & { value: string })[]> {
    if (!Object.values(manifest.plugpen.secrets).some(({ host }) => matchesHost(host, url)))
      return [];
    const matching = (await this.sealedFor(manifest)).filter(({ use }) =>
      matchesHost(use.host, url),
    );
    return matching.map((secret) => ({ ...secret.use, value: this.#unseal(secret) }));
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

function targetOf({ host, header }: SecretDeclaration): string {
  return `${host} ${header.toLowerCase()}`;
}

/** Binds a secret to its place, so that it cannot be moved to another in the database. */
function labelOf({ plugin, name, target }: Omit<SealedSecret, 'sealed'>): Buffer {
  return Buffer.from(JSON.stringify([plugin, name, target]));
}
