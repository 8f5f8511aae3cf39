import { Hono } from 'hono';
import { PlugpenError } from '../../sdk/errors.ts';
import { hashOf } from '../hash.ts';
import type { Host } from '../host.ts';
import { Authority } from '../manage/authority.ts';
import { Caller } from '../manage/caller.ts';
import type { Parts } from '../parts.ts';
import { findToken } from '../store/tokens.ts';
import { readJson, requireSameOrigin } from './guards.ts';
import type { ServerOptions } from './options.ts';
import { Plans } from './plans.ts';
import { errorResponse, HttpError, jsonResponse } from './responses.ts';
import type { Visit } from './route.ts';
import { routes } from './routes.ts';
import { Streams } from './stream.ts';

/** Answers everything under `/api`. No body is read before the token is known to be good. */
export function createApi(
  host: Host,
  parts: Parts,
  options: ServerOptions,
  unstored: ReadonlyMap<string, string>,
): (request: Request, base: string) => Promise<Response> {
  const streams = new Streams(parts);
  const plans = new Plans(parts.work.closing, streams);
  const router = createRouter(parts, options);
  const holderOf = async (hash: string): Promise<string | undefined> =>
    unstored.get(hash) ??
    (await parts.work.run(() => findToken(parts.store.database, hash)))?.caller;

  return async (request, base) => {
    requireSameOrigin(request);
    const hash = hashOf(
      /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1] ?? '',
    );
    const name = await holderOf(hash);
    if (name === undefined) {
      throw new PlugpenError('UNAUTHENTICATED', 'The token is missing, wrong, expired or revoked.');
    }
    return router.fetch(request, {
      host,
      parts,
      plans,
      streams,
      base,
      caller: new Caller(parts, name, 'http'),
      authority: new Authority(name, parts.options.policy.callers, 'http'),
      signal: request.signal,
      isSignedIn: async () => (await holderOf(hash)) !== undefined,
    });
  };
}

function createRouter(
  parts: Parts,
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
      const response = errorResponse(error, parts);
      response.headers.set('allow', allow);
      return response;
    });
  }
  return router
    .notFound(() =>
      errorResponse(new PlugpenError('NOT_FOUND', 'The API has no such route.'), parts),
    )
    .onError((error) => errorResponse(error, parts));
}
