import type { RequestListener } from 'node:http';
import type { Hono } from 'hono';
import type { Host } from 'plugpen';

export declare const host: Host;
/** Express ships no types. Its requests and responses extend those of node:http. */
export declare const expressApp: { use(path: string, listener: RequestListener): void };
export declare const honoApp: Hono;
