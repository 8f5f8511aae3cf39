import type { Host } from 'plugpen';
import type { PluginDefinition } from 'plugpen/sdk';

export { createHost, hook } from 'plugpen';
export { createHandler } from 'plugpen/server';
export const dir = './data';
export declare const host: Host;
export declare const request: Request;
export declare const id: string;
export declare function sessionOf(request: Request): { userId: string } | undefined;
export type DefaultExport = PluginDefinition;
