/** Every way in which Plugpen fails, with the next step to suggest unless the site knows better. */
export const errorHints = {
  OPTIONS_INVALID: 'Correct the option that the message names.',
  HOST_CLOSED: 'Create a new host; a closed one cannot be used again.',
  CALLER_DENIED: 'Give the caller this right under policy.callers, or act as another caller.',
  SOURCE_DENIED: 'Install from an approved source, or change the policy to allow this one.',
  SPEC_INVALID: 'Give a package name such as name@^1, or a path such as ./plugin or ./plugin.tgz.',
  PACKAGE_NOT_FOUND: 'Check the name, version or path.',
  REGISTRY_FAILED: 'Check the connection and the registry settings, then try again.',
  INTEGRITY_MISMATCH: 'Do not use this package; tell whoever runs the registry.',
  PACKAGE_INVALID: 'Ask the author for a well-formed package.',
  PACKAGE_TOO_LARGE: 'Use fewer or smaller dependencies, or raise the limit in the policy.',
  MANIFEST_INVALID: "Correct the plugin's package.json.",
  BUILD_FAILED: "Correct the plugin's source or its declared dependencies.",
  EXPORTS_MISMATCH: 'Make the default export and the "plugpen" field name the same handlers.',
  APPROVAL_REQUIRED: 'Review the plan and approve it: pass approve, or --yes on the command line.',
  ALREADY_INSTALLED: 'Update the plugin, or uninstall it first.',
  NOT_INSTALLED: 'Install the plugin, or check its name against the list of installed ones.',
  STILL_REQUIRED: 'Uninstall the plugins that require it first, or cascade.',
  CONFLICT: 'Nothing was changed. Look at the new state, and try again.',
  NO_PREVIOUS_VERSION: 'Update to the version that you want instead.',
  INACTIVE: 'Mend what the message names. The plugin then becomes active by itself.',
  DISABLED: 'Enable the plugin.',
  QUARANTINED: 'Mend the cause or raise the limit, then enable the plugin.',
  ABORTED: 'Nothing was changed. Try again when ready.',
  RUNTIME_UNAVAILABLE: 'Run `plugpen runtime install`, or name a Node 24 runtime in the options.',
  STORE_FAILED: 'Check that the data folder is writable and has room, or that the database is up.',
  UNEXPECTED: 'This is a fault in Plugpen or in the configuration file. Please report it.',
  STORE_TOO_NEW: 'Upgrade Plugpen to the version that wrote this store.',
  UNKNOWN_HOOK: 'Declare the hook in the options of createHost.',
  UNKNOWN_ACTION: "Use one of the actions in the plugin's manifest.",
  PERMISSION_DENIED: 'Declare the permission in the manifest and install the plugin again.',
  SETTINGS_INVALID: "Give values that fit the plugin's schema.",
  SERVICE_FAILED: "See the application's own log for the cause.",
  NETWORK_FAILED: 'Check the address and the connection, then try again.',
  SECRET_UNAVAILABLE:
    'Give the host its secretKey (PLUGPEN_SECRET_KEY for the command line), or set the secret again.',
  ARGUMENT_INVALID: 'Correct the argument that the message names.',
  VALUE_INVALID: 'Pass data only: no functions, symbols or cycles.',
  VALUE_TOO_LARGE: 'Pass less at a time, or raise limits.valueMb or limits.valueDepth.',
  RESULT_INVALID: "Make the handler return what the hook's schema asks for.",
  PLUGIN_THREW: "Report the error to the plugin's author.",
  PLUGIN_CRASHED: "Report the crash to the plugin's author. It restarts on its next call.",
  INTERRUPTED: 'The call may have had part of its effect. Check before repeating it.',
  CPU_LIMIT: 'Do less work in one call, or raise limits.cpuMs for this plugin.',
  MEMORY_LIMIT: 'Hold less data at once, or raise limits.memoryMb for this plugin.',
  TIMEOUT: 'Make the call finish sooner, or raise limits.timeoutMs for this plugin.',
  QUOTA_EXCEEDED: 'Use less of it, or raise the limit that the message names.',
  UNAUTHENTICATED: 'Send a valid token as "Authorization: Bearer <token>", or sign in again.',
  REQUEST_REFUSED: "Send the request from the server's own origin, or from outside a browser.",
  NOT_FOUND: 'Check the address against api/openapi.json.',
} as const;

export type ErrorCode = keyof typeof errorHints;

export interface ErrorDetails {
  /** The plugin that is to blame. */
  plugin?: string | undefined;
  senders?: readonly string[] | undefined;
  hint?: string | undefined;
  cause?: unknown;
}

export class PlugpenError extends Error {
  override readonly name = 'PlugpenError';
  readonly code: ErrorCode;
  /** What to do next. */
  readonly hint: string;
  /** The plugin that is to blame, where there is one. */
  declare readonly plugin?: string;
  /** The other plugins whose input `plugin` was handling when it broke a limit. */
  declare readonly senders?: readonly string[];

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
