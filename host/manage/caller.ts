import { z } from 'zod';
import { parseOrThrow } from '../../sdk/parse.ts';
import type { Settings } from '../../sdk/schema-defaults.ts';
import type { Parts } from '../parts.ts';
import { type AuditEntry, readAudit } from '../store/audit.ts';
import type { StorageUsage } from '../store/spaces.ts';
import type { TokenInfo } from '../store/tokens.ts';
import { Authority, type OperationName } from './authority.ts';
import { configure } from './configure.ts';
import { doctor, type Finding } from './doctor.ts';
import { ensure, type EnsureOptions } from './ensure.ts';
import { type EvalOptions, evaluate } from './eval.ts';
import { type ChangeOptions, install, type InstallOptions, rollback, update } from './install.ts';
import { Operation, type OperationOptions } from './operation.ts';
import { type Outdated, outdated } from './outdated.ts';
import type { Plan } from './plan.ts';
import type { UninstallReport } from './removal.ts';
import { setSecret } from './secrets.ts';
import { type StateOptions, switchState } from './states.ts';
import { exportSet, type PluginSet, sync } from './sync.ts';
import {
  createToken,
  listTokens,
  type NewToken,
  revokeToken,
  type TokenOptions,
} from './tokens.ts';
import { purge, uninstall, type UninstallOptions } from './uninstall.ts';

const auditQuerySchema = z.strictObject({
  limit: z.int().min(1).max(10_000).default(100),
  /** Only entries whose `id` is below this. */
  before: z.int().default(Number.MAX_SAFE_INTEGER),
});

/** Manages plugins under one name, with the rights that policy gives that name. */
export class Caller {
  readonly #parts: Parts;
  readonly #authority: Authority;

  /** @internal */
  constructor(parts: Parts, name: string, via?: 'http') {
    this.#parts = parts;
    this.#authority = new Authority(name, parts.options.policy.callers, via);
  }

  /** Installs `name@range` from a registry, or a folder or .tgz, and gives the plan it followed. */
  install(spec: string, options: InstallOptions = {}): Promise<Plan> {
    return this.#begin('install', options).perform(spec, (it) => install(it, spec, options));
  }

  /** Updates a plugin: by its name, from where it came; or from `name@range` or a path. */
  update(spec: string, options: InstallOptions = {}): Promise<Plan> {
    return this.#begin('update', options).perform(spec, (it) => update(it, spec, options));
  }

  /** Installs a plugin, or updates it if it differs, and gives it exactly these `settings`. */
  ensure(spec: string, options: EnsureOptions = {}): Promise<Plan> {
    return this.#begin('install', options).perform(spec, (it) => ensure(it, spec, options));
  }

  /** Goes back to the code from before the last update. The data stays as it is. */
  rollback(name: string, options: ChangeOptions = {}): Promise<Plan> {
    return this.#begin('rollback', options).perform(name, (it) => rollback(it, name, options));
  }

  /** Stops a plugin and removes everything of it. */
  uninstall(name: string, options: UninstallOptions = {}): Promise<UninstallReport> {
    return this.#begin('uninstall').perform(name, (it) => uninstall(it, name, options));
  }

  /** Deletes the data that an uninstall kept, and says how much it was. */
  purge(name: string): Promise<StorageUsage> {
    return this.#begin('purge').perform(name, (it) => purge(it, name));
  }

  /** Lets a disabled or quarantined plugin take calls again. */
  enable(name: string, options: StateOptions = {}): Promise<void> {
    return this.#begin('enable').perform(name, (it) => switchState(it, name, 'enabled', options));
  }

  /** Stops a plugin and leaves it out of all hooks. Its data stays. */
  disable(name: string, options: StateOptions = {}): Promise<void> {
    return this.#begin('disable').perform(name, (it) => switchState(it, name, 'disabled', options));
  }

  /** Changes the given settings, and restarts the plugin. `undefined` returns one to its default. */
  configure(name: string, changes: Settings): Promise<void> {
    return this.#begin('configure').perform(name, (it) => configure(it, name, changes));
  }

  /** Runs a one-off script, in which `ctx` can run actions, emit events and use the variables. */
  eval(source: string, options: EvalOptions = {}): Promise<unknown> {
    return this.#begin('eval', options).perform('script', (it) => evaluate(it, source, options));
  }

  /** Sets a secret that the plugin's manifest names, or with `null` removes it. */
  setSecret(plugin: string, name: string, value: string | null): Promise<void> {
    return this.#begin('setSecret').perform(plugin, (it) => setSecret(it, plugin, name, value));
  }

  /** The installed plugins with their locks, for `sync` on another host. */
  export(): Promise<PluginSet> {
    return this.#begin('export').perform('', exportSet);
  }

  /** Makes this host match an exported set, and gives a plan for each plugin whose code changed. */
  sync(set: unknown, options: ChangeOptions = {}): Promise<Plan[]> {
    return this.#begin('sync', options).perform('', (it) => sync(it, set, options));
  }

  outdated(options: OperationOptions = {}): Promise<Outdated[]> {
    return this.#begin('outdated', options).perform('', outdated);
  }

  /** The latest entries of the audit log, oldest first. */
  audit(query: z.input<typeof auditQuerySchema> = {}): Promise<AuditEntry[]> {
    return this.#begin('audit').perform('', ({ parts }) => {
      const { limit, before } = parseOrThrow(
        auditQuerySchema,
        query,
        'ARGUMENT_INVALID',
        'The query',
      );
      return readAudit(parts.store.database, limit, before);
    });
  }

  /** Checks the runtime and the store, and removes leftovers. */
  doctor(): Promise<Finding[]> {
    return this.#begin('doctor').perform('', doctor);
  }

  /** Makes a token for the HTTP API, for a caller that has no right which this one lacks. */
  createToken(caller: string, options: TokenOptions = {}): Promise<NewToken> {
    return this.#begin('tokens').perform(caller, (it) => createToken(it, caller, options));
  }

  /** The live tokens of the callers that this one could make tokens for. */
  tokens(): Promise<TokenInfo[]> {
    return this.#begin('tokens').perform('', listTokens);
  }

  revokeToken(id: string): Promise<void> {
    // The id stays out of a failure's audit entry, since it may be the token itself by mistake.
    return this.#begin('tokens').perform('', (it) => revokeToken(it, id));
  }

  #begin(name: OperationName, options: OperationOptions = {}): Operation {
    return new Operation(this.#parts, this.#authority, name, options);
  }
}
