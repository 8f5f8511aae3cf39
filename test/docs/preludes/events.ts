import type { Host } from 'plugpen';
import type { Plugin } from './plugin.ts';

export declare const host: Host;
export type DefaultExport = Plugin<{
  actions: { add: { text: string; ms: number } };
  events: { 'Remote.Volume.*': { steps: number } };
  jobs: { remind: string; digest: undefined };
}>;
