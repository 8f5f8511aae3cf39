import { ROOT } from './root.ts';
import { currentToken } from './session.ts';

/** A library result after its trip through JSON. */
export type Wire<Result> = {
  [Key in keyof Result]: Result[Key] extends Date ? string : Result[Key];
};

export class Failure extends Error {
  readonly hint: string | undefined;

  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}

/** Dispatched on `window`, with the Failure as `detail`, when the server refuses the token. */
export const TOKEN_REFUSED = 'token-refused';

export async function api<Result>(method: string, path: string, body?: object): Promise<Result> {
  const response = await send(path, { method, body: body && JSON.stringify(body) });
  return (response.status === 204 ? undefined : await response.json()) as Result;
}

export async function get<Result>(path: string, signal: AbortSignal): Promise<Result> {
  return (await (await send(path, { signal })).json()) as Result;
}

/** Gives only a successful response. `path` is below `api/`. */
export async function send(path: string, init: RequestInit): Promise<Response> {
  const headers = {
    authorization: `Bearer ${encodeURIComponent(currentToken() ?? '')}`,
    ...(init.body && { 'content-type': 'application/json' }),
  };
  const response = await fetch(`${ROOT}api/${path}`, { ...init, headers }).catch(() => {
    throw new Failure('The server did not answer.', 'Check that it is running, then try again.');
  });
  if (response.ok) return response;
  const reply = (await response.json().catch(() => ({}))) as {
    error?: { message?: string; hint?: string };
  };
  const failure = new Failure(
    reply.error?.message ?? `The server answered ${response.status}.`,
    reply.error?.hint,
  );
  if (response.status === 401) dispatchEvent(new CustomEvent(TOKEN_REFUSED, { detail: failure }));
  throw failure;
}

export function pluginPath(...segments: string[]): string {
  return ['plugins', ...segments].map(encodeURIComponent).join('/');
}
