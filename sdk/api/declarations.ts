/** The entries of a manifest, as an application reads them. `sdk/manifest/` parses them. */
import type { HookPlace } from './hooks.ts';
import type { JsonSchema } from './settings.ts';

export interface HookDeclaration {
  before?: string[] | undefined;
  after?: string[] | undefined;
  at?: HookPlace | undefined;
  /** The manifest's `at`, where that is a list. `at` is then absent. */
  places?: HookPlace[] | undefined;
}

export interface ActionDeclaration {
  title?: string | undefined;
  description?: string | undefined;
  input?: JsonSchema | undefined;
  /** The groups that it is listed under, outermost first. */
  group?: string[] | undefined;
}

export interface ActionGroupDeclaration {
  /** As in an action's `group`, outermost first. */
  group: string[];
  description: string;
}

export interface MenuDeclaration {
  label: string;
  action: string;
  input?: unknown;
  /** The menu and submenus that it goes in. */
  menu?: string[] | undefined;
  accelerator?: string | undefined;
}

export interface JobDeclaration {
  cron?: string | undefined;
  timezone?: string | undefined;
  description?: string | undefined;
}

/** Where the host puts a secret. Unless it is `readable`, the plugin never sees its value. */
export interface SecretDeclaration {
  /** Empty for a readable secret. */
  host: string;
  /** Empty unless the host adds it to every request as this header. */
  header: string;
  /** Where the host swaps its placeholder for it. */
  in?: ('header' | 'query' | 'path' | 'body')[] | undefined;
  readable?: boolean | undefined;
  prefix?: string | undefined;
  description?: string | undefined;
}

export interface Permissions {
  storage?: boolean | undefined;
  network?: string[] | undefined;
  services?: string[] | undefined;
  plugins?: string[] | undefined;
  variables?: 'read' | 'write' | undefined;
}
