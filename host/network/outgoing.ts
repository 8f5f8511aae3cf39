import { version } from '../../registry/own-files.ts';
import { namesHost } from '../../sdk/capabilities/network.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { RESERVED_HEADER } from '../../sdk/parsing/hosts.ts';
import { fillBody, fillHeader, fillUrl, formsOf } from './placeholders.ts';
import type { Vault } from './vault.ts';

export const IN_CLEAR = { why: 'would get a secret in clear text', hint: 'Use https.' };

/** The head of a plugin's request, as it is to be sent. */
export interface Outgoing {
  url: URL;
  headers: Map<string, string>;
  /** Which addresses it may be sent to. */
  rules: 'named' | 'anyPublic' | 'privateOnly';
  /** What to blank out of the answer. */
  hidden: string[];
  /** Present if a secret may go into the body, which is then needed whole. */
  fillBody?(body: Uint8Array): Uint8Array<ArrayBuffer>;
}

/** Drops the headers that a plugin may not set, and puts in its secrets. `url` is http or https. */
export async function prepare(
  vault: Vault,
  manifest: Manifest,
  given: { url: URL; headers: [string, string][]; plain?: boolean | undefined },
): Promise<Outgoing> {
  const secrets = await vault.open(manifest, given.url);
  const url = fillUrl(given.url, secrets);
  const headers = new Map([['user-agent', `Plugpen/${version} (${manifest.name})`]]);
  if (given.plain) headers.clear();
  for (const [name, value] of given.headers)
    if (!RESERVED_HEADER.test(name)) headers.set(name.toLowerCase(), fillHeader(value, secrets));
  for (const secret of secrets) {
    const { header, prefix = '', value, placeholder } = secret;
    if (header === undefined || value === undefined) continue;
    const own = given.headers.find(([name]) => name.toLowerCase() === header.toLowerCase());
    if (own && own[1] !== prefix + placeholder) vault.warnOfOverwrite(manifest, secret);
    headers.set(header.toLowerCase(), prefix + value);
  }

  const hidden = secrets.flatMap(formsOf);
  const inClear = hidden.length > 0 && url.protocol === 'http:';
  const named = namesHost(manifest, url);
  if (inClear && !named) {
    throw new PlugpenError('PERMISSION_DENIED', `${url.hostname} ${IN_CLEAR.why}.`, {
      hint: IN_CLEAR.hint,
    });
  }
  const rules = named ? (inClear ? 'privateOnly' : 'named') : 'anyPublic';
  const outgoing: Outgoing = { url, headers, rules, hidden };
  if (secrets.some((secret) => secret.in?.includes('body')))
    outgoing.fillBody = (body) => fillBody(body, headers.get('content-type') ?? '', secrets);
  return outgoing;
}
