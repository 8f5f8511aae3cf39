import { codedError } from '../common/errors.ts';

const RENAMED: Record<string, string> = {
  UND_ERR_SOCKET: 'ECONNRESET',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'ECONNRESET',
  UND_ERR_CONNECT_TIMEOUT: 'ETIMEDOUT',
  UND_ERR_HEADERS_OVERFLOW: 'HPE_HEADER_OVERFLOW',
};
const CALLS: Record<string, string> = {
  ECONNREFUSED: 'connect',
  EHOSTUNREACH: 'connect',
  ENETUNREACH: 'connect',
  ENOTFOUND: 'getaddrinfo',
  EAI_AGAIN: 'getaddrinfo',
};

export function reset(message: 'socket hang up' | 'aborted'): Error {
  return codedError('ECONNRESET', message);
}

/** An exchange's failure as Node would report it. A refusal or a quota keeps its own code. */
export function nodeError(thrown: unknown, host: string): Error {
  const error = thrown as Error & { code?: string };
  if (error.code !== 'NETWORK_FAILED' || !(error.cause instanceof Error)) return error;
  const { message } = error.cause;
  if (message.includes('limits.fetchTimeoutMs')) return codedError('ETIMEDOUT', message);
  const given = /\((\w+)\)\.$/.exec(message)?.[1];
  if (given === undefined) return error.cause;
  const code = RENAMED[given] ?? given;
  if (code === 'ECONNRESET') return reset('socket hang up');
  const syscall = CALLS[code];
  if (!syscall) return codedError(code, message);
  return Object.assign(codedError(code, `${syscall} ${code} ${host}`), { syscall });
}
