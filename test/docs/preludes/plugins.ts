import type { PluginDefinition } from 'plugpen/sdk';

export type DefaultExport = PluginDefinition;
