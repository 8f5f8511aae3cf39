/** Swaps placeholders for secrets, each in the places that its manifest lists and as those need. */
import { PlugpenError } from '../../sdk/errors.ts';
import type { OpenSecret } from './vault.ts';

type Place = NonNullable<OpenSecret['in']>[number];
type Escape = (value: string) => string;

/** A long secret could otherwise swell a small request. */
const MAX_USES = 100;
const BASIC = /^(basic +)([\w+/]+=*)$/i;

const asIs: Escape = (value) => value;
const inUrl: Escape = (value) =>
  encodeURIComponent(value).replace(
    /[!'()*~]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
const inJson: Escape = (value) => JSON.stringify(value).slice(1, -1);
const inXml: Escape = (value) => value.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

export function fillUrl(given: URL, secrets: OpenSecret[]): URL {
  const url = new URL(given);
  const path = fill(url.pathname, 'path', inUrl, secrets);
  const query = fill(url.search, 'query', inUrl, secrets);
  if (path !== url.pathname) url.pathname = path;
  if (query !== url.search) url.search = query;
  return url;
}

export function fillHeader(value: string, secrets: OpenSecret[]): string {
  const [, scheme, credentials = ''] = BASIC.exec(value) ?? [];
  const plain = Buffer.from(credentials, 'base64').toString('latin1');
  const filled = fill(plain, 'header', asIs, secrets);
  return filled === plain ? fill(value, 'header', asIs, secrets) : scheme + btoa(filled);
}

export function fillBody(
  body: Uint8Array,
  type: string,
  secrets: OpenSecret[],
): Uint8Array<ArrayBuffer> {
  const [mediaType = ''] = type.toLowerCase().split(';');
  const text = Buffer.from(body).toString('latin1');
  return Buffer.from(fill(text, 'body', escapeFor(mediaType.trim()), secrets), 'latin1');
}

/** Each form in which a secret may have been sent, and so may come back. */
export function formsOf({ value, in: places }: OpenSecret): string[] {
  if (value === undefined) return [];
  if (!places) return [value];
  const escaped = [asIs, inUrl, encodeURIComponent, inJson, inXml].map((escape) => escape(value));
  // Within Basic credentials: the characters that depend on it alone, at each of three offsets.
  const encoded = [0, 1, 2].map((offset) =>
    btoa(' '.repeat(offset) + value).slice(
      Math.ceil((offset * 4) / 3),
      Math.floor(((offset + value.length) * 4) / 3),
    ),
  );
  return [...new Set([...escaped, ...(places.includes('header') ? encoded : [])])].filter(Boolean);
}

function escapeFor(mediaType: string): Escape {
  if (mediaType.endsWith('x-www-form-urlencoded')) return inUrl;
  if (/json(?:-[\d.]+)?$/.test(mediaType)) return inJson;
  return mediaType.endsWith('xml') ? inXml : asIs;
}

function fill(text: string, place: Place, escape: Escape, secrets: OpenSecret[]): string {
  let filled = text;
  for (const { name, placeholder, value, in: places } of secrets) {
    if (!places?.includes(place) || !text.includes(placeholder)) continue;
    if (value === undefined) {
      throw new PlugpenError('SECRET_UNAVAILABLE', `The secret "${name}" is not set.`, {
        hint: 'Set it with `plugpen secret`, in the console, or with setSecret.',
      });
    }
    const parts = filled.split(placeholder);
    if (parts.length > MAX_USES + 1) {
      const message = `The secret "${name}" stands more than ${MAX_USES} times in one ${place}.`;
      throw new PlugpenError('QUOTA_EXCEEDED', message, { hint: 'Send fewer at a time.' });
    }
    filled = parts.join(escape(value));
  }
  return filled;
}
