import type { Severity } from '../registry/formats/advisory.ts';
/** What an application gives to `createHost`. `ground/options/` parses it. */
import type { Hooks } from '../sdk/api/hooks.ts';
import type { Services } from '../sdk/api/services.ts';
import type { Settings } from '../sdk/api/settings.ts';
import type { Limits } from '../sdk/limits.ts';
import type { ConfinementMode, Isolation } from './ground/options/options.ts';
import type { ImpliedOperation, OperationName } from './ground/options/rights.ts';

export interface HostOptions<H extends Hooks = Hooks> {
  /** The folder for the database and the downloads. It is made if it is missing. */
  dir?: string | undefined;
  /** A `postgres://` URL, for hosts that share no disk. `dir` then holds only downloads. */
  store?: string | undefined;
  /** Checked against each plugin's `engines` and `frontends`. */
  app?: { name: string; version: string; frontend?: string | undefined } | undefined;
  /** The keyword by which `search` knows this application's plugins. Default: `plugpen-plugin`. */
  searchKeyword?: string | undefined;
  hooks?: H | undefined;
  services?: Services | undefined;
  policy?: Policy | undefined;
  limits?: Overrides<Limits> | undefined;
  isolation?: Isolation | undefined;
  /** Whether runners are put under a system-call filter, which only Linux has. Default: `auto`. */
  confinement?: ConfinementMode | undefined;
  /** Overrides for single plugins, by name. */
  plugins?: Record<string, PluginOptions> | undefined;
  /** Folders whose plugins are installed or updated at start-up, each as a named caller. */
  pluginDirs?: readonly { path: string; caller: string }[] | undefined;
  /** Past this many running plugins, the idlest are stopped. */
  maxResident?: number | undefined;
  /** Plugins that start on demand stop after this long without a call. Default: they run on. */
  idleMs?: number | undefined;
  /** `false` for a short-lived host: it runs no jobs, and starts no plugin that is not called. */
  background?: boolean | undefined;
  /** A plugin is quarantined at this many breaches of its limits within this time. */
  quarantine?: Overrides<{ breaches: number; windowMs: number }> | undefined;
  /** Encrypts plugins' secrets. Use 32 or more random characters, and keep it out of `dir`. */
  secretKey?: string | undefined;
  /** The URL of an HTTP proxy for all of plugins' requests and sockets. It may hold credentials. */
  proxy?: string | undefined;
  runtime?: Overrides<Runtime> | undefined;
}

/** What is left out, or is `undefined`, keeps its default. */
type Overrides<T> = { [Key in keyof T]?: T[Key] | undefined };

interface PluginOptions {
  limits?: Overrides<Limits> | undefined;
  isolation?: Isolation | undefined;
  /** They replace the manifest's defaults, and `configure` replaces them. */
  settings?: Settings | undefined;
}

interface Runtime {
  /** A Node 24+ executable to start runners with: a path, or a command on the PATH. */
  node: string;
  /** An isolated-vm 7.0.2+ addon (a `.node` file) built for `node`. Default: a prebuilt one. */
  addon: string;
  /** `false` forbids fetching a runtime. One that is in the cache is still used. */
  download: boolean;
  /** Where a fetched runtime is kept. Default: `plugpen` in the user's cache folder. */
  cacheDir: string;
}

/** Who may manage plugins, and where packages may come from. */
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
  minReleaseAgeDays?: number | undefined;
  requireSignatures?: boolean | undefined;
  installLimits?: Overrides<InstallLimits> | undefined;
  /** How far a manifest may raise each limit, with consent. One that is not here does not rise. */
  maxLimits?: Overrides<Limits> | undefined;
  /** Addresses off the public internet that plugins may reach, at hosts that they name. */
  privateNetworks?: readonly string[] | undefined;
}

interface CallerPolicy {
  can: readonly (OperationName | '*')[];
  /** Exceptions to `can`, and those of the command line's operations that need no entry there. */
  cannot?: readonly (OperationName | ImpliedOperation)[] | undefined;
  /** `*`, `registry`, `path` for any folder or .tgz, or the absolute path of a folder to stay within. */
  from?: readonly string[] | undefined;
  /** Whether the paths that `from` allows are also allowed in a request over HTTP. */
  pathsOverHttp?: boolean | undefined;
  /** The plugins that it may manage. Default: all. */
  plugins?: readonly string[] | undefined;
  /** The grants that it may approve, such as `storage` or `hook:*`. Default: all. */
  grant?: readonly string[] | undefined;
}

interface RegistryPolicy {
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

/** What one install may take, the plugin and all of its dependencies together. */
interface InstallLimits {
  packages: number;
  files: number;
  /** Tarballs, as they are sent. */
  downloadMb: number;
  /** Files and registry metadata, after decompression. */
  unpackedMb: number;
  /** How many times its own size one tarball may unpack to, once it is past 16 MB. */
  compressionRatio: number;
  bundleMb: number;
  timeoutMs: number;
}
