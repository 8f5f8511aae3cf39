export type {
  AfterContext,
  Context,
  HookContext,
  ListOptions,
  Log,
  Page,
  Storage,
} from './context.ts';
export { type ErrorCode, PlugpenError } from './errors.ts';
export type { Hook } from './hooks.ts';
export { type Api, definePlugin, type PluginDefinition } from './plugin.ts';
