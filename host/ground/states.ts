export type StoredState = 'enabled' | 'disabled' | 'quarantined';

export type PluginState = StoredState | 'inactive';
