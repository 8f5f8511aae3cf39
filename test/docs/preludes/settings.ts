import type { Caller, Host } from 'plugpen';
import type { Api } from 'plugpen/sdk';
import type { Plugin } from './plugin.ts';

export declare const host: Host;
export declare const admin: Caller;
export type DefaultExport = Plugin<
  { actions: { greet: { to: string } } },
  Api,
  { settings: { word: string }; userSettings: { mark: string } }
>;
