import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { Source } from '../../../registry/formats/source.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { matchesName } from '../../../sdk/parsing/patterns.ts';
import {
  type CallerRights,
  type ImpliedOperation,
  impliedOperations,
  type OperationName,
  operations,
} from '../../ground/options/rights.ts';

/** What policy lets one named caller do. A name that policy does not know may do nothing. */
export class Authority {
  readonly caller: string;
  readonly #rights: CallerRights | undefined;
  readonly #isOverHttp: boolean;

  constructor(caller: string, callers: Record<string, CallerRights>, via?: 'http') {
    this.#isOverHttp = via === 'http';
    this.caller = caller;
    this.#rights = own(callers, caller);
  }

  get isKnown(): boolean {
    return this.#rights !== undefined;
  }

  mayUse(operation: OperationName | ImpliedOperation): boolean {
    if (this.#rights?.cannot.includes(operation)) return false;
    return (
      impliedOperations.some((name) => name === operation) || anyMatch(this.#rights?.can, operation)
    );
  }

  requireOperation(operation: OperationName | ImpliedOperation): void {
    if (this.mayUse(operation)) return;
    if (!this.#rights) throw this.#denied('is not named in the policy');
    const isExcepted = this.#rights.cannot.includes(operation);
    throw this.#denied(
      `may not use ${operation}`,
      isExcepted ? "Take it out of the caller's cannot." : undefined,
    );
  }

  requireSource(source: Source): void {
    if (source.kind === 'path' && this.#isOverHttp && !this.#rights?.pathsOverHttp) {
      throw this.#denied(
        'may not install from a path on the server over HTTP',
        'Use a registry or the command line, or give the caller pathsOverHttp under policy.callers.',
      );
    }
    if (source.kind === 'path') {
      if (!this.mayRead(source.path)) throw this.#denied('may not install from that path');
    } else if (!coversSource(this.#rights?.from ?? [], 'registry')) {
      throw this.#denied('may not install from a registry');
    }
  }

  /** Whether a path is within the caller's `from`, be it a plugin or what a workspace reaches. */
  mayRead(location: string): boolean {
    return coversSource(this.#rights?.from ?? [], path.resolve(location));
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

  /** Whether the other may do nothing that this one may not. A `*` is covered only by a `*`. */
  covers(other: Authority): boolean {
    return this.isKnown && this.#excessOf(other).length === 0;
  }

  requireCover(other: Authority): void {
    if (this.covers(other)) return;
    throw this.#denied(
      `lacks some rights of "${other.caller}": ${this.#excessOf(other).join(', ')}`,
      `Under policy.callers, give them to "${this.caller}", or take them from "${other.caller}". Where plugins or grant is left out, it is "*".`,
    );
  }

  #excessOf(other: Authority): string[] {
    const { from = [], plugins = [], grant = [] } = other.#rights ?? {};
    const excess = {
      can: operations.filter((name) => other.mayUse(name) && !this.mayUse(name)),
      from: from.filter((source) => !coversSource(this.#rights?.from ?? [], source)),
      plugins: plugins.filter((pattern) => !this.mayManage(pattern)),
      grant: grant.filter((pattern) => !this.mayGrant(pattern)),
    };
    return Object.entries(excess).flatMap(([field, all]) => all.map((one) => `${field} "${one}"`));
  }

  #denied(why: string, hint?: string): PlugpenError {
    return new PlugpenError('CALLER_DENIED', `The caller "${this.caller}" ${why}.`, { hint });
  }
}

function anyMatch(list: readonly string[] | undefined, name: string): boolean {
  return list?.some((pattern) => matchesName(pattern, name)) ?? false;
}

function coversSource(from: readonly string[], source: string): boolean {
  if (from.includes('*') || from.includes(source)) return true;
  if (source === '*') return from.includes('registry') && from.includes('path');
  if (!path.isAbsolute(source)) return false;
  return from.some((own) => own === 'path' || (path.isAbsolute(own) && isWithin(own, source)));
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
