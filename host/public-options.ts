import type { Severity } from '../registry/formats/advisory.ts';
/** What an application gives to `createHost`. `ground/options/` parses it. */
import type { Hooks } from '../sdk/api/hooks.ts';
import type { Services } from '../sdk/api/services.ts';
import type { Settings } from '../sdk/api/settings.ts';
import type { Limits } from '../sdk/limits.ts';
import type { ConfinementMode, Isolation } from './ground/options/options.ts';
import type { ImpliedOperation, OperationName } from './ground/options/rights.ts';

/**
 * What `createHost` takes, and what `plugpen.config.js` exports. Only `dir` or `store` is required.
 */
export interface HostOptions<H extends Hooks = Hooks> {
  /**
   * The folder for the database and the downloads. It is made if it is missing. Required without
   * `store`.
   */
  dir?: string | undefined;
  /**
   * A `postgres://` URL, for replicas that share no disk. `dir` then holds only downloads. See
   * docs/reference/deployment.md.
   */
  store?: string | undefined;
  /**
   * The application's `name` and `version` are checked against each plugin's `engines`, and its
   * `frontend` against their `frontends`.
   */
  app?: { name: string; version: string; frontend?: string | undefined } | undefined;
  /** The keyword by which `search` knows this application's plugins. Default: `plugpen-plugin`. */
  searchKeyword?: string | undefined;
  /** The hooks that plugins may handle, by name. Declare each with `hook`. */
  hooks?: H | undefined;
  /** The functions that plugins may call, by name. Declare each with `service`. */
  services?: Services | undefined;
  /** Who may manage plugins, and where they may come from. Without it, nobody may manage them. */
  policy?: Policy | undefined;
  /** What each plugin may use. For the defaults, see docs/reference/security.md#limits. */
  limits?: Overrides<Limits> | undefined;
  /** `process` gives each plugin a runner process of its own. Default: `shared`. */
  isolation?: Isolation | undefined;
  /**
   * Whether runners are put under a system-call filter, which only Linux has. Default: `auto`. See
   * docs/reference/security.md#confinement.
   */
  confinement?: ConfinementMode | undefined;
  /** `limits`, `isolation` and `settings` for single plugins, by name. */
  plugins?: Record<string, PluginOptions> | undefined;
  /**
   * Folders whose plugins are installed or updated at start-up, each as a named caller. See
   * docs/reference/embedding.md#plugin-folders.
   */
  pluginDirs?: readonly { path: string; caller: string }[] | undefined;
  /**
   * Past this many running plugins, the idlest are stopped until they are next called. Default: no
   * limit.
   */
  maxResident?: number | undefined;
  /** Plugins that start on demand stop after this long without a call. Default: they run on. */
  idleMs?: number | undefined;
  /**
   * `false` is for a short-lived host. It runs no jobs by itself, and starts no plugin that is not
   * called. Default: `true`.
   */
  background?: boolean | undefined;
  /**
   * A plugin is quarantined at this many breaches of its limits within this time. Default:
   * `{ breaches: 5, windowMs: 600000 }`.
   */
  quarantine?: Overrides<{ breaches: number; windowMs: number }> | undefined;
  /** Encrypts plugins' secrets. Use 32 or more random characters, and keep it out of `dir`. */
  secretKey?: string | undefined;
  /** The URL of an HTTP proxy for all of plugins' requests and sockets. It may hold credentials. */
  proxy?: string | undefined;
  /** The Node and the addon that plugins run on. By default the host finds or fetches them. */
  runtime?: Overrides<Runtime> | undefined;
}

/** What is left out, or is `undefined`, keeps its default. */
type Overrides<T> = { [Key in keyof T]?: T[Key] | undefined };

/** What the application sets for one plugin, under `plugins` in its options. */
interface PluginOptions {
  /** These win over the host's `limits`, and over what the manifest asks for. */
  limits?: Overrides<Limits> | undefined;
  /** `process` gives this plugin a runner of its own. Default: the host's `isolation`. */
  isolation?: Isolation | undefined;
  /** They replace the manifest's defaults, and `configure` replaces them. */
  settings?: Settings | undefined;
}

/** The `runtime` option of `createHost`. See docs/reference/embedding.md#the-runtime. */
interface Runtime {
  /** A Node 24+ executable to start runners with: a path, or a command on the PATH. */
  node: string;
  /**
   * An isolated-vm 7.0.2+ addon (a `.node` file) built for `node`, which must be given too.
   * Default: a prebuilt one.
   */
  addon: string;
  /**
   * `false` forbids fetching a runtime. One that is in the cache is still used. Default: `true`.
   */
  download: boolean;
  /**
   * Where a fetched runtime is kept. Default: `plugpen` in the user's cache folder, which on Linux
   * is `$XDG_CACHE_HOME` or `~/.cache`.
   */
  cacheDir: string;
}

/** Who may manage plugins, and where packages may come from. See docs/reference/policy.md. */
export interface Policy {
  /** By name. A caller that is not here may do nothing. */
  callers?: Record<string, CallerPolicy> | undefined;
  /**
   * A name is looked up in the registry that has its scope, or else in the first that has no
   * scopes; its tarball may lie in any. By default, the registries that npm is configured with.
   * An empty list approves none.
   */
  registries?: readonly RegistryPolicy[] | undefined;
  /**
   * Further hosts that tarballs may come from, such as `files.example.com` or `*.cdn.example.com`.
   * They are reached by https, unless written with `http://`.
   */
  downloadHosts?: readonly string[] | undefined;
  /** When given, only these packages may come from a registry or inside another package. */
  allow?: readonly string[] | undefined;
  /** Names, patterns or ranges, such as `left-pad`, `@acme/*` or `lodash@<4.17.21`. */
  deny?: readonly string[] | undefined;
  /** Refuses new code with an advisory of this severity or worse, or whose registry cannot say. */
  refuseAdvisories?: Severity | undefined;
  /**
   * A younger version is treated as denied, and so is one that has no date. Default: 0, which turns
   * this off.
   */
  minReleaseAgeDays?: number | undefined;
  /**
   * Each package needs its registry's signature. Default: `false`. See
   * docs/reference/policy.md#signatures.
   */
  requireSignatures?: boolean | undefined;
  /** How much one install may download, unpack and build. */
  installLimits?: Overrides<InstallLimits> | undefined;
  /** How far a manifest may raise each limit, with consent. One that is not here does not rise. */
  maxLimits?: Overrides<Limits> | undefined;
  /** Addresses off the public internet that plugins may reach, at hosts that they name. */
  privateNetworks?: readonly string[] | undefined;
}

/** The rights of one caller. See docs/reference/policy.md#callers. */
interface CallerPolicy {
  /**
   * The operations that it may use, or `*` for all. `view`, `run` and `tokens` are for the HTTP
   * API. See docs/reference/routes.md.
   */
  can: readonly (OperationName | '*')[];
  /**
   * Exceptions to `can`. For the caller `cli`, also `eraseUser`, `configureUser` and `variables`,
   * which it otherwise has. Default: none.
   */
  cannot?: readonly (OperationName | ImpliedOperation)[] | undefined;
  /**
   * Where it may install from: `registry`; `path`, for any folder or .tgz; the absolute path of a
   * folder to stay within; or `*`. Default: nowhere.
   */
  from?: readonly string[] | undefined;
  /** Whether the paths in `from` are also allowed through the HTTP API. Default: `false`. */
  pathsOverHttp?: boolean | undefined;
  /** Patterns for the names that it may manage, requirements included. Default: `*`. */
  plugins?: readonly string[] | undefined;
  /**
   * Patterns for the grants that it may approve, such as `storage` or `hook:*`. `approve` cannot
   * pass this ceiling. Default: `*`.
   */
  grant?: readonly string[] | undefined;
}

/** One registry that packages may come from. */
interface RegistryPolicy {
  /** The registry's address. Its metadata must lie under this path. */
  url: string;
  /** Packages of these scopes come from this registry alone, and no others come from it. */
  scopes?: readonly string[] | undefined;
  /** Sent as a bearer token, in place of the credentials that npm has for this registry. */
  token?: string | undefined;
  /** Overrides the policy's `requireSignatures` for this registry. */
  requireSignatures?: boolean | undefined;
  /** The only keys to trust, as its keys endpoint gives them. Without them, it is asked. */
  keys?: readonly { keyid: string; key: string; expires?: string | null | undefined }[] | undefined;
}

/**
 * What one install may take, the plugin and all of its dependencies together. Passing a limit fails
 * with `PACKAGE_TOO_LARGE`, except for `timeoutMs`.
 */
interface InstallLimits {
  /** The number of dependencies. Default: 1,000. */
  packages: number;
  /** The entries of archives and folders. Default: 200,000. */
  files: number;
  /** Tarballs, as they are sent. Default: 256. */
  downloadMb: number;
  /** Files and registry replies, after decompression. Default: 512. */
  unpackedMb: number;
  /** How many times its own size one tarball may unpack to, once past 16 MB. Default: 100. */
  compressionRatio: number;
  /** The plugin's code with its dependencies, once bundled. Default: 32. */
  bundleMb: number;
  /** The whole download and build. Past it, the install fails with `TIMEOUT`. Default: 300,000. */
  timeoutMs: number;
}
