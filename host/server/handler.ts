import type { Hooks } from '../../sdk/api/hooks.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { servePage } from '../dispatch/pages/serve.ts';
import { Host } from '../host.ts';
import { createApi } from './api.ts';
import { serveConsole } from './console.ts';
import { requireKnownHost } from './guards.ts';
import { type HandlerOptions, handlerOptionsSchema } from './options.ts';
import { errorResponse } from './responses.ts';

export type Handler = (request: Request) => Promise<Response>;

/** Serves the API, the console and the plugins' pages. It never rejects. */
export function createHandler<H extends Hooks>(
  host: Host<H>,
  options: HandlerOptions = {},
): Handler {
  return handlerWithTokens(host, options, new Map());
}

/** `unstored` maps the hashes of tokens that end with this process to their callers. */
export function handlerWithTokens(
  host: object,
  given: HandlerOptions,
  unstored: ReadonlyMap<string, string>,
): Handler {
  const assembly = Host.assemblyOf(Object(host));
  if (!assembly)
    throw new PlugpenError('ARGUMENT_INVALID', 'Expected a host from `await createHost()`.');
  const options = parseOrThrow(
    handlerOptionsSchema,
    given,
    'OPTIONS_INVALID',
    'The options object',
  );
  const { basePath, allowedHosts, userOf } = options;
  const api = createApi(host as Host, assembly, options, unstored);

  const route: Handler = async (request) => {
    requireKnownHost(request, allowedHosts);
    const { pathname } = new URL(request.url);
    if (basePath && pathname === basePath) {
      return new Response(null, { status: 308, headers: { location: `${basePath}/` } });
    }
    const path = pathname.startsWith(`${basePath}/`) ? pathname.slice(basePath.length) : '';
    const base = originOf(request) + basePath;
    if (path === '/api' || path.startsWith('/api/')) return api(request, base);
    if (path.startsWith('/pages/')) return servePage(assembly, request, { base, userOf });
    const file = path && ['GET', 'HEAD'].includes(request.method) && (await serveConsole(path));
    if (file) return file;
    throw new PlugpenError('NOT_FOUND', 'There is nothing at this address.', {
      hint: `The console is at ${basePath}/. Check that basePath is where the handler is mounted.`,
    });
  };
  return (request) => route(request).catch((error: unknown) => errorResponse(error, assembly));
}

/** The origin as the browser sees it, also behind a proxy that ends TLS. */
function originOf(request: Request): string {
  const { origin, host } = new URL(request.url);
  return request.headers.get('x-forwarded-proto') === 'https' ? `https://${host}` : origin;
}
