import type { Host, Service } from 'plugpen';
import type { Plugin } from './plugin.ts';

export declare const host: Host;
export type DefaultExport = Plugin<
  { actions: { find: string; ask: string; add: number } },
  { services: { search: Service<{ text: string; limit?: number }, string[]> } }
>;
