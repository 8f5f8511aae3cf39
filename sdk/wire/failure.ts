import { type ErrorCode, PlugpenError } from '../errors.ts';

/** An error as it crosses a boundary. */
export interface Failure {
  code: ErrorCode;
  message: string;
  hint?: string | undefined;
  /** A plugin's own stack. The host's never travels. */
  stack?: string | undefined;
}

/** The only codes that a plugin's side may give a failure. */
export const pluginCodes = [
  'PLUGIN_THREW',
  'VALUE_INVALID',
  'VALUE_TOO_LARGE',
  'PERMISSION_DENIED',
  'QUOTA_EXCEEDED',
  'EXPORTS_MISMATCH',
  'MEMORY_LIMIT',
  'ARGUMENT_INVALID',
  'SETTINGS_INVALID',
  'SERVICE_FAILED',
  'NETWORK_FAILED',
  'SECRET_UNAVAILABLE',
  'STORE_FAILED',
  'STORE_TOO_NEW',
  'INTERRUPTED',
] as const satisfies ErrorCode[];

export function failureOf(error: PlugpenError): Failure {
  return { code: error.code, message: error.message, hint: error.hint };
}

export function errorOf(failure: Failure): PlugpenError {
  return new PlugpenError(failure.code, failure.message, { hint: failure.hint });
}
