import type { z } from 'zod';
import type { AdvisoryReport } from '../../registry/formats/advisory.ts';
import type { SearchResult } from '../../registry/formats/search.ts';
import type { Settings } from '../../sdk/api/settings.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { OperationName } from '../ground/options/rights.ts';
import { type AuditEntry, readAudit } from '../store/audit.ts';
import type { TokenInfo } from '../store/tokens.ts';
import type { StorageUsage } from '../store/usage.ts';
import { Authority } from './access/authority.ts';
import { type Managed, Operation, type OperationOptions } from './access/operation.ts';
import type { UninstallReport } from './change/removal.ts';
import type { ChangeOptions, InstallOptions, Plan } from './change/types.ts';
import { configure } from './operations/configure.ts';
import { doctor, type DoctorFinding } from './operations/doctor.ts';
import { ensure } from './operations/ensure.ts';
import { evaluate } from './operations/eval.ts';
import { advisories, type HeldPackage, why } from './operations/holdings.ts';
import { install, rollback, update } from './operations/install.ts';
import { optionSchemas as schemas } from './operations/option-schemas.ts';
import type {
  AuditOptions,
  EnsureOptions,
  EvalOptions,
  StateOptions,
  TokenOptions,
  UninstallOptions,
} from './operations/options.ts';
import { outdated, type OutdatedPlugin } from './operations/outdated.ts';
import { exportSet, type PluginSet } from './operations/plugin-set.ts';
import { type Sbom, sbom } from './operations/sbom.ts';
import { search } from './operations/search.ts';
import { setSecret } from './operations/secrets.ts';
import { switchState } from './operations/states.ts';
import { sync } from './operations/sync.ts';
import { createToken, listTokens, type NewToken, revokeToken } from './operations/tokens.ts';
import { purge, uninstall } from './operations/uninstall.ts';

/**
 * Manages plugins under one name, with the rights that policy gives that name. `host.as` gives one.
 * An option that an operation does not take fails with `ARGUMENT_INVALID`. See
 * docs/reference/managing.md.
 *
 * @example
 * ```ts
 * const admin = host.as('admin');
 * await admin.install('word-count@^1', {
 *   approve: (plan) => plan.grants.every(({ id }) => !id.startsWith('network:')),
 * });
 * await admin.uninstall('word-count', { keepData: true });
 * ```
 */
export class Caller {
  readonly #managed: Managed;
  readonly #authority: Authority;

  /** @internal */
  constructor(managed: Managed, name: string, via?: 'http') {
    this.#managed = managed;
    this.#authority = new Authority(name, managed.options.policy.callers, via);
  }

  /** Installs `name@range` from a registry, or a folder or .tgz, and gives the plan it followed. */
  async install(spec: string, options: InstallOptions = {}): Promise<Plan> {
    const how = parsed(schemas.install, options);
    return this.#begin('install', how).perform(spec, (it) => install(it, spec, how));
  }

  /**
   * Updates a plugin. A bare name is updated from where it came. `name@range` or a path moves it
   * there.
   */
  async update(spec: string, options: InstallOptions = {}): Promise<Plan> {
    const how = parsed(schemas.install, options);
    return this.#begin('update', how).perform(spec, (it) => update(it, spec, how));
  }

  /**
   * Installs a plugin, or updates it if it differs, and makes `settings` its saved ones. It is for
   * an application that states its plugins at each start, and has no command.
   */
  async ensure(spec: string, options: EnsureOptions = {}): Promise<Plan> {
    const how = parsed(schemas.ensure, options);
    return this.#begin('install', how).perform(spec, (it) => ensure(it, spec, how));
  }

  /** Goes back to the code from before the last update. The data stays as it is. */
  async rollback(plugin: string, options: ChangeOptions = {}): Promise<Plan> {
    const how = parsed(schemas.change, options);
    return this.#begin('rollback', how).perform(plugin, (it) => rollback(it, plugin, how));
  }

  /** Stops a plugin, removes everything of it, and reports what went. */
  async uninstall(plugin: string, options: UninstallOptions = {}): Promise<UninstallReport> {
    const how = parsed(schemas.uninstall, options);
    return this.#begin('uninstall').perform(plugin, (it) => uninstall(it, plugin, how));
  }

  /** Deletes the data that an uninstall kept, and says how much it was. */
  purge(plugin: string): Promise<StorageUsage> {
    return this.#begin('purge').perform(plugin, (it) => purge(it, plugin));
  }

  /** Lets a disabled or quarantined plugin take calls again. */
  async enable(plugin: string, options: StateOptions = {}): Promise<void> {
    const how = parsed(schemas.state, options);
    return this.#begin('enable').perform(plugin, (it) => switchState(it, plugin, 'enabled', how));
  }

  /** Stops a plugin and leaves it out of all hooks. Its data stays. */
  async disable(plugin: string, options: StateOptions = {}): Promise<void> {
    const how = parsed(schemas.state, options);
    return this.#begin('disable').perform(plugin, (it) => switchState(it, plugin, 'disabled', how));
  }

  /** Changes the given settings, and restarts the plugin. `undefined` returns one to its default. */
  configure(plugin: string, changes: Settings): Promise<void> {
    return this.#begin('configure').perform(plugin, (it) => configure(it, plugin, changes));
  }

  /** Runs a one-off script, in which `ctx` can run actions, emit events and use the variables. */
  async eval(source: string, options: EvalOptions = {}): Promise<unknown> {
    const how = parsed(schemas.eval, options);
    return this.#begin('eval', how).perform('script', (it) => evaluate(it, source, how));
  }

  /**
   * Sets a secret that the plugin's manifest names, or with `null` removes it. Its command is
   * `secret`.
   */
  setSecret(plugin: string, name: string, value: string | null): Promise<void> {
    return this.#begin('setSecret').perform(plugin, (it) => setSecret(it, plugin, name, value));
  }

  /** The installed plugins with their locks, for `sync` on another host. */
  export(): Promise<PluginSet> {
    return this.#begin('export').perform('', exportSet);
  }

  /** Makes this host match an exported set, and gives a plan for each plugin that changed. */
  async sync(set: unknown, options: ChangeOptions = {}): Promise<Plan[]> {
    const how = parsed(schemas.change, options);
    return this.#begin('sync', how).perform('', (it) => sync(it, set, how));
  }

  /** Finds plugins in the approved registries, less those that policy or this caller may not have. */
  async search(text = '', options: OperationOptions = {}): Promise<SearchResult> {
    const how = parsed(schemas.operation, options);
    return this.#begin('search', how).perform(text, (it) => search(it, text));
  }

  /** The known vulnerabilities of all that the plugins hold, and what could not be checked. */
  async advisories(options: OperationOptions = {}): Promise<AdvisoryReport> {
    const how = parsed(schemas.operation, options);
    return this.#begin('advisories', how).perform('', advisories);
  }

  /** A CycloneDX bill of materials of the plugins and all that they hold. */
  sbom(): Promise<Sbom> {
    return this.#begin('sbom').perform('', sbom);
  }

  /** The plugins that hold `name` or `name@range`, and through what. It needs the right `sbom`. */
  why(spec: string): Promise<HeldPackage[]> {
    return this.#begin('sbom').perform(spec, (it) => why(it, spec));
  }

  /** The plugins from a registry that have a newer version. */
  async outdated(options: OperationOptions = {}): Promise<OutdatedPlugin[]> {
    const how = parsed(schemas.operation, options);
    return this.#begin('outdated', how).perform('', outdated);
  }

  /** Who did what: the latest entries of the audit log, oldest first. */
  async audit(options: AuditOptions = {}): Promise<AuditEntry[]> {
    const how = parsed(schemas.audit, options);
    return this.#begin('audit').perform('', ({ managed }) =>
      readAudit(managed.database, how.limit, how.before),
    );
  }

  /** Checks the runtime, the database and the bundles, and removes leftovers. */
  doctor(): Promise<DoctorFinding[]> {
    return this.#begin('doctor').perform('', doctor);
  }

  /** Makes a token for the HTTP API, for a caller that has no right which this one lacks. */
  async createToken(caller: string, options: TokenOptions = {}): Promise<NewToken> {
    const how = parsed(schemas.token, options);
    return this.#begin('tokens').perform(caller, (it) => createToken(it, caller, how));
  }

  /** The live tokens of the callers that this one could make tokens for. */
  tokens(): Promise<TokenInfo[]> {
    return this.#begin('tokens').perform('', listTokens);
  }

  /** Ends a token, from the next request on. `id` is from `createToken` or `tokens`. */
  revokeToken(id: string): Promise<void> {
    // The id stays out of a failure's audit entry, since it may be the token itself by mistake.
    return this.#begin('tokens').perform('', (it) => revokeToken(it, id));
  }

  #begin(name: OperationName, options: OperationOptions = {}): Operation {
    return new Operation(this.#managed, this.#authority, name, options);
  }
}

function parsed<Schema extends z.ZodType>(schema: Schema, options: unknown): z.output<Schema> {
  return parseOrThrow(schema, options, 'ARGUMENT_INVALID', 'The options object');
}
