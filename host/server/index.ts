export { createHandler, type Handler } from './handler.ts';
export { toNodeListener } from './node.ts';
export type { HandlerOptions } from './options.ts';
