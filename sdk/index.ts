export type { Context, HookContext, RouteContext, Storage } from './api/context.ts';
export { type ErrorCode, PlugpenError } from './errors.ts';
export type { PluginEvent } from './api/events.ts';
export type { Hook } from './api/hooks.ts';
export { type Api, definePlugin, type OwnTypes, type PluginDefinition } from './api/plugin.ts';
export type { Service } from './api/services.ts';
