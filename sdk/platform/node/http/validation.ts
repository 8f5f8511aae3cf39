import { codedError } from '../common/errors.ts';

export function validateHeaderName(name: unknown, label = 'Header name'): void {
  if (typeof name === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(name)) return;
  const message = `${label} must be a valid HTTP token ["${String(name)}"]`;
  throw codedError('ERR_INVALID_HTTP_TOKEN', message, TypeError);
}

export function validateHeaderValue(name: string, value: unknown): void {
  if (value === undefined) {
    const message = `Invalid value "undefined" for header "${name}"`;
    throw codedError('ERR_HTTP_INVALID_HEADER_VALUE', message, TypeError);
  }
  if (/[^\t -~\x80-\xff]/.test(String(value))) {
    const message = `Invalid character in header content ["${name}"]`;
    throw codedError('ERR_INVALID_CHAR', message, TypeError);
  }
}
