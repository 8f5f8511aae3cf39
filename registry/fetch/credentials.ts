import { PlugpenError } from '../../sdk/errors.ts';
import { badNpmConfig, keysFor, type NpmConfig } from './npm-config.ts';

/** Long text is cut short in messages, so a secret is known by how it starts. */
const TELLTALE_LENGTH = 16;

export interface Credentials {
  /** The value of the `authorization` header. */
  header: string;
  /** Each form in which a reply could echo them. */
  secrets: string[];
}

export function bearer(token: string): Credentials {
  return { header: `Bearer ${token}`, secrets: [token] };
}

/** What npm would send to a registry: the settings for its path, or for the nearest above it. */
export function npmCredentials(registry: URL, config: NpmConfig): Credentials | undefined {
  if (registry.username) {
    return basic(encode(decodeURIComponent(`${registry.username}:${registry.password}`)));
  }
  for (const key of keysFor(registry)) {
    const found = credentialsAt(key, config);
    if (!found) continue;
    // The HTTP client's own complaint would quote the value.
    if (/^\w+ [!-~]+$/.test(found.header)) return found;
    throw badNpmConfig(`the credentials for ${key} hold a space or a control character`);
  }
  return undefined;
}

/** `error`, or a copy of it with the secrets blanked and no cause. */
export function withoutSecrets(error: unknown, credentials: Credentials[]): unknown {
  if (!(error instanceof PlugpenError)) return error;
  const secrets = credentials.flatMap((it) => it.secrets).filter(Boolean);
  if (secrets.length === 0) return error;
  const starts = secrets
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .map((secret) => secret.slice(0, TELLTALE_LENGTH).replace(/\W/g, '\\$&'));
  const pattern = new RegExp(`(?:${starts.join('|')})[^\\s",]*`, 'gi');
  const [message = '', hint] = [error.message, error.hint].map((it) => it.replace(pattern, '***'));
  if (message === error.message && hint === error.hint) return error;
  return new PlugpenError(error.code, message, { hint });
}

function credentialsAt(key: string, config: NpmConfig): Credentials | undefined {
  const [token, auth, username, password] = ['_authToken', '_auth', 'username', '_password']
    .map((name) => config[`${key}:${name}`])
    // npm leaves `${NAME}` as it is when the variable is not set.
    .map((value) => (typeof value === 'string' && !value.includes('${') ? value : undefined));
  if (token) return bearer(token);
  if (auth) return basic(auth);
  return username && password ? basic(encode(`${username}:${decode(password)}`)) : undefined;
}

function basic(encoded: string): Credentials {
  const pair = decode(encoded);
  return { header: `Basic ${encoded}`, secrets: [encoded, pair.slice(pair.indexOf(':') + 1)] };
}

function encode(text: string): string {
  return Buffer.from(text).toString('base64');
}

function decode(base64: string): string {
  return Buffer.from(base64, 'base64').toString();
}
