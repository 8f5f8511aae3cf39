import { Hono } from 'hono';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Assembly } from '../assemble.ts';
import { hashOf } from '../ground/hash.ts';
import type { Host } from '../host.ts';
import { Authority } from '../manage/access/authority.ts';
import { Caller } from '../manage/caller.ts';
import type { ServerOptions } from './options.ts';
import { requireSameOrigin } from './origin.ts';
import { Plans } from './plans.ts';
import { readJson } from './read-json.ts';
import { errorResponse, HttpError, jsonResponse } from './responses.ts';
import type { Visit } from './route.ts';
import { routes } from './routes.ts';
import { Streams } from './stream.ts';

/** Answers everything under `/api`. No body is read before the token is known to be good. */
export function createApi(
  host: Host,
  assembly: Assembly,
  options: ServerOptions,
  callerOf: (hash: string) => Promise<string | undefined>,
): (request: Request, base: string) => Promise<Response> {
  const streams = new Streams(assembly);
  const plans = new Plans(assembly.work.closing, streams);
  const router = createRouter(assembly, options);

  return async (request, base) => {
    requireSameOrigin(request, base);
    const hash = hashOf(
      /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1] ?? '',
    );
    const name = await callerOf(hash);
    if (name === undefined) {
      throw new PlugpenError('UNAUTHENTICATED', 'The token is missing, wrong, expired or revoked.');
    }
    return router.fetch(request, {
      host,
      assembly,
      plans,
      streams,
      base,
      caller: new Caller(assembly, name, 'http'),
      authority: new Authority(name, assembly.options.policy.callers, 'http'),
      token: hash,
      signal: request.signal,
      isSignedIn: async () => (await callerOf(hash)) !== undefined,
    });
  };
}

function createRouter(
  assembly: Assembly,
  { basePath, maxBodyMb }: ServerOptions,
): Hono<{ Bindings: Visit }> {
  const router = new Hono<{ Bindings: Visit }>().basePath(`${basePath}/api`);
  for (const { method, path, status, handle } of routes) {
    router.on(method, path, async ({ env: visit, req }) => {
      const body = await readJson(req.raw, maxBodyMb);
      const result = await handle(visit, { params: req.param(), query: req.query(), body });
      if (!(result instanceof Response)) return jsonResponse(result, status);
      // The router answers HEAD by dropping the body, which would leave a stream open for good.
      if (req.method === 'HEAD') await result.body?.cancel();
      return result;
    });
  }
  for (const path of new Set(routes.map((route) => route.path))) {
    const allow = routes.flatMap((route) => (route.path === path ? route.method : [])).join(', ');
    router.all(path, () => {
      const error = new HttpError(405, 'This address does not take that method.', `Use ${allow}.`);
      const response = errorResponse(error, assembly);
      response.headers.set('allow', allow);
      return response;
    });
  }
  return router
    .notFound(() =>
      errorResponse(new PlugpenError('NOT_FOUND', 'The API has no such route.'), assembly),
    )
    .onError((error) => errorResponse(error, assembly));
}
