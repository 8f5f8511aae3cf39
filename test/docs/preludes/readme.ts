import type { Hook, PluginDefinition } from 'plugpen/sdk';

export type DefaultExport = PluginDefinition<{ hooks: { title: Hook<'filter', string, string> } }>;
