import type { Hooks } from '../../sdk/api/hooks.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { servePage } from '../dispatch/pages/serve.ts';
import { Host } from '../host.ts';
import { findToken } from '../store/tokens.ts';
import { createApi } from './api.ts';
import { serveConsole, serveWithoutSlash } from './console.ts';
import { serveProbe } from './routes/monitoring.ts';
import { type HandlerOptions, handlerOptionsSchema } from './options.ts';
import { requireKnownOrigin } from './origin.ts';
import { errorResponse } from './responses.ts';

/** Answers a web `Request`. It never rejects: a failure is a response with an error status. */
export type Handler = (request: Request) => Promise<Response>;

/**
 * Serves the API, the console, the plugins' pages and a probe. See docs/reference/server.md.
 *
 * @example
 * ```ts
 * import { createHandler } from 'plugpen/server';
 *
 * const handler = createHandler(host, { basePath: '/plugins' });
 * const response = await handler(new Request('http://localhost/plugins/ready'));
 * ```
 */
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
  const callerOf = async (hash: string): Promise<string | undefined> =>
    unstored.get(hash) ??
    (await assembly.work.run(() => findToken(assembly.database, hash)))?.caller;
  const api = createApi(host as Host, assembly, options, callerOf);

  const route: Handler = async (request) => {
    const { pathname } = new URL(request.url);
    const path = pathname.startsWith(`${basePath}/`) ? pathname.slice(basePath.length) : '';
    const isRead = ['GET', 'HEAD'].includes(request.method);
    // A probe calls the server by its address, which `allowedHosts` cannot know beforehand.
    if (isRead && path === '/ready') return serveProbe(assembly);
    const base = requireKnownOrigin(request, allowedHosts) + basePath;
    if (path === '/api' || path.startsWith('/api/')) return api(request, base);
    if (path.startsWith('/pages/')) return servePage(assembly, request, { base, userOf, callerOf });
    if (isRead) {
      const file = await (pathname === basePath ? serveWithoutSlash(basePath) : serveConsole(path));
      if (file) return file;
    }
    throw new PlugpenError('NOT_FOUND', 'There is nothing at this address.', {
      hint: `The console is at ${basePath}/. Check that basePath is where the handler is mounted.`,
    });
  };
  return (request) => route(request).catch((error: unknown) => errorResponse(error, assembly));
}
