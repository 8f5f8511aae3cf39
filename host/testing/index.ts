export { loadPlugin } from './load.ts';
export type { LoadOptions } from './options.ts';
export type { TestPlugin, TestUser } from './plugin.ts';
