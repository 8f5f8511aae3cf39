import type { Context, PluginDefinition } from 'plugpen/sdk';

export declare const ctx: Context;
export type DefaultExport = PluginDefinition;
