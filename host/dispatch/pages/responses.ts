/** What of a plugin's answer reaches the browser, and the headers that confine it there. */
import { z } from 'zod';
import { PlugpenError } from '../../../sdk/errors.ts';
import { boundedArray } from '../../../sdk/parsing/parse.ts';
import { PAGE_ORIGIN, type RouteResponse } from '../../../sdk/wire/routes.ts';

const PASSED_HEADERS = new Set(['content-language', 'retry-after', 'allow']);
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const BODILESS = new Set([204, 205, 304]);
const HEADER_VALUE = /^[ -~]{1,2048}$/;
/** No multipart type, whose needs would bring headers of their own, and no list of types. */
const CONTENT_TYPE =
  /^(?:(?:text|image|font|audio|video)\/[\w.+-]+|application\/(?:(?:[\w.-]+\+)?(?:json|xml)|javascript))(?:; ?charset=[\w-]+)?$/i;
const SOURCE_KINDS = ['script-src', 'style-src', 'img-src', 'font-src', 'media-src', 'connect-src'];

const responseSchema: z.ZodType<RouteResponse> = z.object({
  status: z.int().min(200).max(599),
  headers: boundedArray(z.tuple([z.string(), z.string()]), 100),
  body: z.instanceof(Uint8Array),
});

export function plainText(status: number, text: string, headers = {}): Response {
  return new Response(`${text}\n`, {
    status,
    headers: { 'content-type': 'text/plain; charset=utf-8', ...headers },
  });
}

/** `url` is the request's as the plugin saw it. `root` is where its pages are, with no last slash. */
export function responseFrom(
  result: unknown,
  { plugin, url, root }: { plugin: string; url: URL; root: string },
): Response {
  const { data } = responseSchema.safeParse(result);
  if (!data) throw invalid(plugin, 'needs a status from 200 to 599 and at most 100 headers');
  const given = new Map(data.headers.filter(([, value]) => HEADER_VALUE.test(value)));
  const headers = new Headers([...given].filter(([name]) => PASSED_HEADERS.has(name)));
  const type = given.get('content-type') ?? '';
  headers.set('content-type', CONTENT_TYPE.test(type) ? type : 'application/octet-stream');
  if (REDIRECTS.has(data.status)) {
    const location = given.get('location');
    const target = location && URL.canParse(location, url.href) && new URL(location, url);
    if (!target || !target.href.startsWith(`${PAGE_ORIGIN}/`))
      throw invalid(plugin, 'may redirect only to its own pages');
    headers.set('location', root + target.href.slice(PAGE_ORIGIN.length));
  }
  return new Response(BODILESS.has(data.status) ? null : data.body, {
    status: data.status,
    headers,
  });
}

/** `root` is given only for a request with a good ticket. Only then can a script read the answer. */
export function confine(response: Response, base: string, root?: string): Response {
  const own = root === undefined ? "'none'" : asSource(`${root}/`);
  const policy = [
    'sandbox allow-scripts allow-forms',
    "default-src 'none'",
    ...[...SOURCE_KINDS, 'form-action', 'base-uri'].map((kind) => `${kind} ${own}`),
    "worker-src 'none'",
    `frame-ancestors ${asSource(new URL(base).origin)}`,
  ];
  const { headers } = response;
  headers.set('content-security-policy', policy.join('; '));
  headers.set('x-content-type-options', 'nosniff');
  headers.set('x-dns-prefetch-control', 'off');
  headers.set('referrer-policy', 'no-referrer');
  headers.set('cache-control', 'no-store');
  if (root !== undefined) headers.set('access-control-allow-origin', 'null');
  return response;
}

function asSource(url: string): string {
  return url.replace(/[;,]/g, encodeURIComponent);
}

function invalid(plugin: string, problem: string): PlugpenError {
  return new PlugpenError('RESULT_INVALID', `A response of the plugin "${plugin}" ${problem}.`, {
    plugin,
    hint: "Mend the plugin's route handler.",
  });
}
