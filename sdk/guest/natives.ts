/** Work that the runner's own Node does for a plugin. It needs no permission, and counts as CPU. */
import { decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import { envelopeLimits } from '../limits.ts';
import { FromGuest, NATIVE_PREFIX, type NativeResult } from '../wire/messages.ts';
import { ask } from './port.ts';
import { enqueue } from './requests.ts';
import { session } from './session.ts';

/** Blocks the isolate until the runner has answered. */
export function native<Result>(name: string, args?: unknown): Result {
  const encoded = encode(args, envelopeLimits(session.setup.limits));
  return unwrap(decodeTrusted(ask(FromGuest.native, name, encoded)) as NativeResult<Result>);
}

export async function nativeAsync<Result>(name: string, args?: unknown): Promise<Result> {
  return unwrap(
    await enqueue<NativeResult<Result>>('plain', session.call, NATIVE_PREFIX + name, args),
  );
}

/** An error keeps its name, its message and its `code`, if that is text. */
function unwrap<Result>(result: NativeResult<Result>): Result {
  if (!('error' in result)) return result.value;
  Error.captureStackTrace(result.error, unwrap);
  throw result.code === undefined
    ? result.error
    : Object.assign(result.error, { code: result.code });
}
