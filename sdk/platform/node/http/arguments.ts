import type { RequestOptions } from 'node:https';

export type Options = RequestOptions & { _defaultAgent?: RequestOptions['agent'] };
type Callback = (response: unknown) => void;

/** Reads `(url?, options?, callback?)`. */
export function readArguments(args: unknown[]): [Options, Callback | undefined] {
  const [first, second] = args;
  const callback = args.find((arg) => typeof arg === 'function') as Callback | undefined;
  if (typeof first !== 'string' && !(first instanceof URL))
    return [{ ...(first as Options) }, callback];
  const { protocol, hostname, port, pathname, search, username, password } = new URL(first);
  const options: Options = {
    protocol,
    hostname: hostname.replace(/^\[|\]$/g, ''),
    path: pathname + search,
  };
  if (port) options.port = Number(port);
  if (username || password) options.auth = decodeURIComponent(`${username}:${password}`);
  return [{ ...options, ...(typeof second === 'object' && second) }, callback];
}
