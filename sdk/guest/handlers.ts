/** Loads a plugin, and runs its handlers. */
import { decodeOwned, decodeTrusted } from '../codec/decode.ts';
import { encode, encodeParted } from '../codec/encode.ts';
import type { Encoded } from '../codec/encoded.ts';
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

export async function runHandler(
  call: number,
  target: string,
  wanted: number,
  value: Encoded,
  context: Encoded | undefined,
): Promise<void> {
  try {
    const handler = handlers.get(target);
    if (!handler) throw new PlugpenError('EXPORTS_MISMATCH', `There is no handler for ${target}.`);
    const input = decodeOwned(value);
    const fields = context === undefined ? NO_FIELDS : (decodeTrusted(context) as CallFields);
    if (fields.depth) depths.set(call, fields.depth);
    const ctx = new CallContext(call, fields);

    let result = await handler(input, ctx, fields);
    if (wanted === Wanted.nothing) result = undefined;
    else if (wanted === Wanted.resultOrArgument && result === undefined) result = input;
    const encoded = encodeParted(result, valueLimits(session.setup.limits), true);
    send(FromGuest.result, CallContext.stopped(ctx) ? 1 : 0, call, '', encoded);
  } catch (thrown) {
    sendFailure(call, thrown);
  } finally {
    if (context !== undefined) depths.delete(call);
  }
}
