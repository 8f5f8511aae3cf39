/** Loads a plugin, and runs its handlers. */
import { decodeOwned, decodeTrusted } from '../codec/decode.ts';
import { encode, encodeParted } from '../codec/encode.ts';
import type { Encoded } from '../codec/encoded.ts';
import { joinBytes } from '../codec/join-bytes.ts';
import { PlugpenError } from '../errors.ts';
import { envelopeLimits, valueLimits } from '../limits.ts';
import { type CallFields, FromGuest, targetOf, Wanted } from '../wire/messages.ts';
import { CallContext } from './context.ts';
import { builtInHandlers, exportedHandlers, type Handler } from './exports.ts';
import { sendFailure } from './failures.ts';
import { requireModule } from './modules.ts';
import { pin, send } from './port.ts';
import { depths } from './requests.ts';
import { session } from './session.ts';
import { settle } from './settings.ts';

export type Bundle = (require: (name: string) => unknown) => unknown;

interface Running {
  call: number;
  wanted: number;
  input: unknown;
  ctx: CallContext;
}

const NO_FIELDS: CallFields = {};
let handlers = new Map<string, Handler>();

/** Evaluates the bundle, and answers `call` with the targets that it has handlers for. */
export async function loadPlugin(call: number, bundle: Bundle): Promise<void> {
  try {
    session.settings = settle(session.setup.settings);
    const exported = exportedHandlers(await bundle(requireModule));
    const stop = exported.get(targetOf('lifecycle', 'stop'));
    if (stop) pin();
    handlers = new Map([...exported, ...builtInHandlers(stop)]);
    const targets = encode([...exported.keys()], envelopeLimits(session.setup.limits));
    send(FromGuest.result, 0, call, '', targets);
  } catch (thrown) {
    sendFailure(call, thrown);
  }
}

/** A handler that returns no promise is answered at once, which spares it a round of microtasks. */
export function runHandler(
  call: number,
  target: string,
  wanted: number,
  value: Encoded,
  context: Encoded | undefined,
): void {
  try {
    const handler = handlers.get(target);
    if (!handler) throw new PlugpenError('EXPORTS_MISMATCH', `There is no handler for ${target}.`);
    const input = decodeOwned(value);
    const fields = context === undefined ? NO_FIELDS : (decodeTrusted(context) as CallFields);
    if (fields.depth) depths.set(call, fields.depth);
    const ctx = new CallContext(call, fields);
    const result = handler(input, ctx, fields);
    const running = { call, wanted, input, ctx };
    if (typeof (result as PromiseLike<unknown>)?.then === 'function')
      void answerLater(running, result);
    else answer(running, result);
  } catch (thrown) {
    fail(call, thrown);
  }
}

async function answerLater(running: Running, promised: unknown): Promise<void> {
  try {
    answer(running, await promised);
  } catch (thrown) {
    fail(running.call, thrown);
  }
}

function answer({ call, wanted, input, ctx }: Running, returned: unknown): void {
  let result = returned;
  if (wanted === Wanted.nothing) result = undefined;
  else if (wanted === Wanted.resultOrArgument && result === undefined) result = input;
  const encoded = encodeParted(result, valueLimits(session.setup.limits), borrowBytes);
  send(FromGuest.result, CallContext.stopped(ctx) ? 1 : 0, call, '', encoded);
  depths.delete(call);
}

/** Sending copies the whole buffer at once, so one that holds just the value needs no copy first. */
function borrowBytes(chunks: Uint8Array[]): Uint8Array {
  const [{ buffer, length }] = chunks as [Uint8Array];
  const plain = buffer instanceof ArrayBuffer && !(buffer as { resizable?: boolean }).resizable;
  const whole = chunks.length === 1 && length > 0 && length === buffer.byteLength;
  return plain && whole ? new Uint8Array(buffer) : joinBytes(chunks);
}

function fail(call: number, thrown: unknown): void {
  sendFailure(call, thrown);
  depths.delete(call);
}
