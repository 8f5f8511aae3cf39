import type { Method, Parsed, ResultOf } from '../../sdk/capabilities/index.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { PluginRequest } from '../sandbox/request.ts';

/** An encoded result that remembers its type. */
export type Reply<Result> = Encoded & { readonly result: Result };

/** What the host does for each request whose name starts with `Prefix`, once that is permitted. */
export type Handlers<Prefix extends string = ''> = {
  [M in Extract<Method, `${Prefix}${string}`>]: (
    args: Parsed<M>,
    request: PluginRequest,
  ) => Promise<Reply<ResultOf<M>>>;
};

/** Without limits, it is for a result whose size the capability has bounded itself. */
export function reply<Result = void>(
  result?: Result,
  limits = { size: Infinity, depth: 8 },
): Reply<Result> {
  return encode(result, limits) as Reply<Result>;
}

/** Gives each isolate a table of things that it holds, by id. They are released when it ends. */
export function perIsolate<T>(
  release: (held: T) => void,
): (request: PluginRequest) => Map<number, T> {
  const tables = new WeakMap<AbortSignal, Map<number, T>>();
  return ({ life }) => {
    const known = tables.get(life);
    if (known) return known;
    const table = new Map<number, T>();
    tables.set(life, table);
    life.addEventListener('abort', () => table.forEach((held) => release(held)));
    return table;
  };
}
