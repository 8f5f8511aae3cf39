import type { RouteRequest, RouteResponse } from '../wire/routes.ts';
import type { CallContext } from './context.ts';

/** Runs a handler that goes from a `Request` to a `Response` on their plain forms. */
export async function answerRoute(
  handler: (request: Request, ctx: CallContext) => unknown,
  { url, params, ...init }: RouteRequest,
  ctx: CallContext,
): Promise<RouteResponse> {
  const response = await handler(new Request(url, init), Object.assign(ctx, { params }));
  if (!(response instanceof Response)) throw new TypeError('A route must return a Response.');
  const body = new Uint8Array(await response.arrayBuffer());
  return { status: response.status, headers: [...response.headers], body };
}
