export type { Context, HookContext, RouteContext, Storage } from './context.ts';
export { type ErrorCode, PlugpenError } from './errors.ts';
export type { PluginEvent } from './events.ts';
export type { Hook } from './hooks.ts';
export { type Api, definePlugin, type OwnTypes, type PluginDefinition } from './plugin.ts';
export type { Service } from './services.ts';
