import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Hono } from 'hono';
import type { Host } from 'plugpen';
import type { createHandler, toNodeListener } from 'plugpen/server';

export declare const host: Host;
/** Express ships no types. Its requests and responses extend those of node:http. */
export declare const expressApp: { use(path: string, listener: RequestListener): void };
export declare const honoApp: Hono;
export declare const handler: ReturnType<typeof createHandler>;
export declare const listener: ReturnType<typeof toNodeListener>;

// The other frameworks are not installed, so these are the parts of them that the recipes use.
type Raw = { req: IncomingMessage; res: ServerResponse };

interface Fastify {
  register(plugin: (scope: Fastify) => Promise<void>): void;
  removeAllContentTypeParsers(): void;
  addContentTypeParser(
    type: string,
    parse: (request: unknown, payload: unknown, done: (error: null) => void) => void,
  ): void;
  all(
    path: string,
    handle: (
      request: { raw: IncomingMessage; body: unknown },
      reply: { hijack(): { raw: ServerResponse } },
    ) => unknown,
  ): void;
}

type KoaContext = Raw & { path: string; respond: boolean; request: { body?: unknown } };

export declare const fastifyApp: Fastify;
export declare const koaApp: {
  use(handle: (ctx: KoaContext, next: () => unknown) => unknown): void;
};
export declare const hapiServer: {
  route(route: {
    method: string;
    path: string;
    options: object;
    handler(request: { raw: Raw; payload: unknown }, h: { abandon: symbol }): unknown;
  }): void;
};
export declare const h3App: { use(path: string, handle: (event: { node: Raw }) => unknown): void };
export declare const nestApp: typeof expressApp;
