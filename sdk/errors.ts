/**
 * Every way in which Plugpen fails, with the next step to suggest unless the site knows better.
 * They are listed in docs/reference/errors.md.
 */
export const errorHints = {
  // Managing plugins
  /** Policy does not give this caller the operation or the source. */
  CALLER_DENIED: 'Give the caller this right under policy.callers, or act as another caller.',
  /** A package, tarball or redirect comes from somewhere that is not approved. */
  SOURCE_DENIED: 'Install from an approved source, or change the policy to allow this one.',
  /** The text is neither a package spec nor a path. */
  SPEC_INVALID: 'Give a package name such as name@^1, or a path such as ./plugin or ./plugin.tgz.',
  /** No such package, version or path. */
  PACKAGE_NOT_FOUND: 'Check the name, version or path.',
  /** The registry could not be reached, or its reply made no sense. */
  REGISTRY_FAILED: 'Check the connection and the registry settings, then try again.',
  /** The bytes do not match their hash, or the package is not what was asked for. */
  INTEGRITY_MISMATCH: 'Do not use this package; tell whoever runs the registry.',
  /** An archive or a dependency's `package.json` is malformed. */
  PACKAGE_INVALID: 'Ask the author for a well-formed package.',
  /** The install passes one of `policy.installLimits`. */
  PACKAGE_TOO_LARGE: 'Use fewer or smaller dependencies, or raise the limit in the policy.',
  /** A field of the plugin's `package.json` is wrong. The message has its path. */
  MANIFEST_INVALID: "Correct the plugin's package.json.",
  /** The code could not be bundled. */
  BUILD_FAILED: "Correct the plugin's source or its declared dependencies.",
  /** The code and the manifest name different handlers. */
  EXPORTS_MISMATCH: 'Make the default export and the "plugpen" field name the same handlers.',
  /** The plan needs consent and did not get it. */
  APPROVAL_REQUIRED: 'Review the plan and approve it: pass approve, or --yes on the command line.',
  /** A plugin of that name is installed. */
  ALREADY_INSTALLED: 'Update the plugin, or uninstall it first.',
  /** No plugin of that name is installed. */
  NOT_INSTALLED: 'Install the plugin, or check its name against the list of installed ones.',
  /** Other plugins require the one being uninstalled. */
  STILL_REQUIRED: 'Uninstall the plugins that require it first, or cascade.',
  /** Someone else changed the plugin or its data between the plan and the commit. */
  CONFLICT: 'Nothing was changed. Look at the new state, and try again.',
  /** There is no earlier version to roll back to. */
  NO_PREVIOUS_VERSION: 'Update to the version that you want instead.',
  /** The caller's signal ended the operation. */
  ABORTED: 'Nothing was changed. Try again when ready.',

  // Calling plugins
  /** The plugin is disabled. */
  DISABLED: 'Enable the plugin.',
  /** The plugin lacks a requirement, is denied, or is not for this application. */
  INACTIVE: 'Mend what the message names. The plugin then becomes active by itself.',
  /** The plugin broke its limits too often, and takes no calls until it is enabled. */
  QUARANTINED: 'Mend the cause or raise the limit, then enable the plugin.',
  /** The application did not declare the hook. */
  UNKNOWN_HOOK: 'Declare the hook in the options of createHost.',
  /** The plugin does not declare the action. */
  UNKNOWN_ACTION: "Use one of the actions in the plugin's manifest.",
  /** An argument to the host or to `ctx` is wrong. */
  ARGUMENT_INVALID: 'Correct the argument that the message names.',
  /** The plugin used a capability that it was not granted. */
  PERMISSION_DENIED: 'Declare the permission in the manifest and install the plugin again.',
  /** Settings do not fit the plugin's schema, or keep it from starting. */
  SETTINGS_INVALID: "Give values that fit the plugin's schema.",
  /** A service of the application threw, or does not exist. */
  SERVICE_FAILED: "See the application's own log for the cause.",
  /** A plugin's `fetch` failed. In the plugin it is the `cause` of a `TypeError`. */
  NETWORK_FAILED: 'Check the address and the connection, then try again.',
  /** The host has no `secretKey`, or not the one that a secret was set under. */
  SECRET_UNAVAILABLE:
    'Set it with `plugpen secret <plugin> <name>`. The host needs the same secretKey each time (PLUGPEN_SECRET_KEY for the command line).',
  /** A value holds something that is not data. */
  VALUE_INVALID: 'Pass data only: no functions, symbols or cycles.',
  /** A value is too large or too deep. */
  VALUE_TOO_LARGE: 'Pass less at a time, or raise limits.valueMb or limits.valueDepth.',
  /** A result does not pass the hook's schema. */
  RESULT_INVALID: "Make the handler return what the hook's schema asks for.",
  /** The plugin's code threw. */
  PLUGIN_THREW: "Report the error to the plugin's author.",
  /** The plugin brought its runner down. */
  PLUGIN_CRASHED: "Report the crash to the plugin's author. It restarts on its next call.",
  /** The call was cut off through no fault of its own, and could not safely be run again. */
  INTERRUPTED: 'The call may have had part of its effect. Check before repeating it.',
  /** The plugin used too much CPU. */
  CPU_LIMIT: 'Do less work in one call, or raise limits.cpuMs for this plugin.',
  /** The plugin used too much memory. */
  MEMORY_LIMIT: 'Hold less data at once, or raise limits.memoryMb for this plugin.',
  /** The plugin did not answer in time. */
  TIMEOUT: 'Make the call finish sooner, or raise limits.timeoutMs for this plugin.',
  /** Another limit was reached. The message names it. */
  QUOTA_EXCEEDED: 'Use less of it, or raise the limit that the message names.',

  // The host
  /** An option is wrong. The message has its path. */
  OPTIONS_INVALID: 'Correct the option that the message names.',
  /** The host was closed. */
  HOST_CLOSED: 'Create a new host; a closed one cannot be used again.',
  /** No Node 24 with isolated-vm could be found, fetched or started. */
  RUNTIME_UNAVAILABLE: 'Run `plugpen runtime install`, or name a Node 24 runtime in the options.',
  /** The database or the data folder could not be read or written. */
  STORE_FAILED: 'Check that the data folder is writable and has room, or that the database is up.',
  /** The command line or the audit log met an error that has no code of its own. */
  UNEXPECTED: 'This is a fault in Plugpen or in the configuration file. Please report it.',
  /** A newer Plugpen wrote the store. */
  STORE_TOO_NEW: 'Upgrade Plugpen to the version that wrote this store.',

  // The server
  /** The token is missing, wrong, expired or revoked. */
  UNAUTHENTICATED: 'Send a valid token as "Authorization: Bearer <token>", or sign in again.',
  /** The request came from another site, or to a host name that is not allowed. */
  REQUEST_REFUSED: "Send the request from the server's own origin, or from outside a browser.",
  /** There is no such route, plan or token. */
  NOT_FOUND: 'Check the address against api/openapi.json.',
} as const;

/**
 * The kind of a failure, such as `NOT_INSTALLED`. A later version may add codes. See
 * docs/reference/errors.md.
 */
export type ErrorCode = keyof typeof errorHints;

export interface ErrorDetails {
  /** The plugin that is to blame. */
  plugin?: string | undefined;
  /** The other plugins whose input it was handling. */
  senders?: readonly string[] | undefined;
  hint?: string | undefined;
  cause?: unknown;
}

/**
 * What Plugpen throws or rejects with. Branch on `code`, since the wording may change. If a plugin
 * threw, `cause.stack` is its own stack.
 *
 * @example
 * ```ts
 * import { PlugpenError } from 'plugpen';
 *
 * await host.run('notes', 'count').catch((error) => {
 *   if (!(error instanceof PlugpenError)) throw error;
 *   console.warn(error.code, error.message, error.hint);
 * });
 * ```
 */
export class PlugpenError extends Error {
  override readonly name = 'PlugpenError';
  /** The kind of failure. See docs/reference/errors.md. */
  readonly code: ErrorCode;
  /** What to do next. */
  readonly hint: string;
  /** The plugin that is to blame, where there is one. */
  declare readonly plugin?: string;
  /** The other plugins whose input `plugin` was handling when it broke a limit. */
  declare readonly senders?: readonly string[];

  /** Without a `hint` in `details`, the error has the usual one of its code. */
  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.hint = details.hint ?? errorHints[code];
    if (details.plugin !== undefined) this.plugin = details.plugin;
    if (details.senders !== undefined) this.senders = details.senders;
  }
}

/** The message of anything that trusted code threw. */
export function messageOf(thrown: unknown): string {
  // Under Jest, Node's own errors come from another realm.
  const isError = thrown instanceof Error || {}.toString.call(thrown) === '[object Error]';
  return isError ? (thrown as Error).message : String(thrown);
}

export function hasCode(thrown: unknown, ...codes: ErrorCode[]): thrown is PlugpenError {
  return thrown instanceof PlugpenError && codes.includes(thrown.code);
}
