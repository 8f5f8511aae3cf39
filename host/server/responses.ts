import path from 'node:path';
import { homeFolder } from '../../registry/disk/home.ts';
import { PACKAGE_DIR } from '../../registry/own-files.ts';
import { type ErrorCode, errorHints, messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { Assembly } from '../assemble.ts';
import { toJson } from '../ground/json.ts';

export const API_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

/** Any other code is 422: the request was sound, and the package or plugin was not. */
const STATUSES: [status: number, codes: ErrorCode[]][] = [
  [400, ['ARGUMENT_INVALID', 'SPEC_INVALID', 'SETTINGS_INVALID', 'VALUE_INVALID']],
  [401, ['UNAUTHENTICATED']],
  [403, ['CALLER_DENIED', 'SOURCE_DENIED', 'REQUEST_REFUSED']],
  [404, ['NOT_FOUND', 'NOT_INSTALLED', 'PACKAGE_NOT_FOUND', 'UNKNOWN_ACTION', 'UNKNOWN_HOOK']],
  [
    409,
    ['ALREADY_INSTALLED', 'STILL_REQUIRED', 'CONFLICT', 'NO_PREVIOUS_VERSION', 'APPROVAL_REQUIRED'],
  ],
  [409, ['INACTIVE', 'DISABLED', 'QUARANTINED', 'ABORTED']],
  [413, ['VALUE_TOO_LARGE']],
  [429, ['QUOTA_EXCEEDED']],
  [500, ['UNEXPECTED', 'STORE_FAILED', 'STORE_TOO_NEW', 'OPTIONS_INVALID']],
  [502, ['REGISTRY_FAILED']],
  [503, ['HOST_CLOSED', 'RUNTIME_UNAVAILABLE']],
];

/** Their messages are about the server's own files, so only its operator gets them. */
const INTERNAL: ErrorCode[] = ['UNEXPECTED', 'STORE_FAILED', 'RUNTIME_UNAVAILABLE'];

/** A malformed request that has a status of its own. */
export class HttpError extends PlugpenError {
  readonly status: number;

  constructor(status: number, message: string, hint: string) {
    super('ARGUMENT_INVALID', message, { hint });
    this.status = status;
  }
}

export function jsonResponse(value: unknown, status = 200): Response {
  const headers = { ...API_HEADERS, 'content-type': 'application/json; charset=utf-8' };
  return new Response(toJson(value, false), { status, headers });
}

export function errorResponse(thrown: unknown, assembly: Assembly): Response {
  const error = publicError(thrown, assembly);
  if (INTERNAL.includes(error.code))
    process.emitWarning(`A request to Plugpen failed: ${messageOf(thrown)}`);
  const usual = statusOf(error.code);
  const response = jsonResponse({ error }, thrown instanceof HttpError ? thrown.status : usual);
  if (usual === 401) response.headers.set('www-authenticate', 'Bearer');
  return response;
}

export function statusOf(code: ErrorCode): number {
  return STATUSES.find(([, codes]) => codes.includes(code))?.[0] ?? 422;
}

/** An error without its stack, its cause or the server's folders. */
export function publicError(
  thrown: unknown,
  { options }: Pick<Assembly, 'options'>,
): Pick<PlugpenError, 'code' | 'message' | 'hint' | 'plugin'> {
  if (!(thrown instanceof PlugpenError) || INTERNAL.includes(thrown.code)) {
    const code = thrown instanceof PlugpenError ? thrown.code : 'UNEXPECTED';
    return { code, message: 'The server failed. Its log has the cause.', hint: errorHints[code] };
  }
  const folders = [options.dir, PACKAGE_DIR, process.cwd(), homeFolder()]
    .map((folder) => path.resolve(folder))
    .filter((folder) => folder !== path.dirname(folder))
    .map((folder) => folder.replace(/[^\w]/g, '\\$&'));
  const pattern = new RegExp(`(?<![\\w.-])(?:${folders.join('|')})(?![\\w.-])`, 'g');
  const { code, message, hint, plugin } = thrown;
  return { code, message: message.replace(pattern, '…'), hint: hint.replace(pattern, '…'), plugin };
}
