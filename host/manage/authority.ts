import { realpathSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { matchesName } from '../../registry/patterns.ts';
import type { Source } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';

export const operations = [
  'install',
  'update',
  'rollback',
  'uninstall',
  'purge',
  'enable',
  'disable',
  'configure',
  'setSecret',
  'eval',
  'sync',
  'export',
  'outdated',
  'audit',
  'doctor',
] as const;
export type OperationName = (typeof operations)[number];

const patterns = z.array(z.string().min(1)).readonly();

export const callerRightsSchema = z.strictObject({
  can: z.array(z.enum(['*', ...operations])).readonly(),
  /** `registry`, `path` for any folder or .tgz, or the absolute path of a folder to stay within. */
  from: z
    .array(
      z
        .string()
        .refine((source) => ['*', 'registry', 'path'].includes(source) || path.isAbsolute(source), {
          error: 'expected "*", "registry", "path" or the absolute path of a folder',
        }),
    )
    .readonly()
    .default([]),
  /** The plugins that it may manage. */
  plugins: patterns.default(['*']),
  /** The grants that it may approve, such as `storage` or `hook:*`. */
  grant: patterns.default(['*']),
});

export type CallerRights = z.output<typeof callerRightsSchema>;

/** What policy lets one named caller do. A name that policy does not know may do nothing. */
export class Authority {
  readonly caller: string;
  readonly #rights: CallerRights | undefined;

  constructor(caller: string, callers: Record<string, CallerRights>) {
    this.caller = caller;
    this.#rights = Object.hasOwn(callers, caller) ? callers[caller] : undefined;
  }

  requireOperation(operation: OperationName): void {
    if (!this.#rights) throw this.#denied('is not named in the policy');
    if (!anyMatch(this.#rights.can, operation)) throw this.#denied(`may not use ${operation}`);
  }

  requireSource(source: Source): void {
    const from = this.#rights?.from ?? [];
    if (from.includes('*') || from.includes(source.kind)) return;
    if (source.kind === 'registry') throw this.#denied('may not install from a registry');
    if (from.some((folder) => path.isAbsolute(folder) && isWithin(folder, source.path))) return;
    throw this.#denied('may not install from that path');
  }

  mayManage(plugin: string): boolean {
    return anyMatch(this.#rights?.plugins, plugin);
  }

  requirePlugin(plugin: string): void {
    if (!this.mayManage(plugin)) throw this.#denied(`may not manage the plugin "${plugin}"`);
  }

  mayGrant(grant: string): boolean {
    return anyMatch(this.#rights?.grant, grant);
  }

  requireGrant(grant: string): void {
    if (!this.mayGrant(grant)) throw this.#denied(`may not grant ${grant}`);
  }

  #denied(why: string): PlugpenError {
    return new PlugpenError('CALLER_DENIED', `The caller "${this.caller}" ${why}.`);
  }
}

function anyMatch(list: readonly string[] | undefined, name: string): boolean {
  return list?.some((pattern) => matchesName(pattern, name)) ?? false;
}

/** By real paths, so that a link in the folder cannot lead out of it. */
function isWithin(folder: string, target: string): boolean {
  try {
    const route = path.relative(realpathSync(folder), realpathSync(target));
    return route.split(path.sep)[0] !== '..' && !path.isAbsolute(route);
  } catch {
    return false;
  }
}
