/** The first code in every isolate. The runner calls `boot` once, before any plugin code. */
import { decodeTrusted } from '../codec/decode.ts';
import { type Encoded, joinEncoded } from '../codec/encoded.ts';
import { envelopeLimits, MAX_TEXT_LENGTH } from '../limits.ts';
import { type Deliver, type GuestSetup, ToGuest } from '../messages.ts';
import { installConsole } from './console.ts';
import { type Bundle, loadPlugin, runHandler } from './handlers.ts';
import { installGuards } from './memory/guards.ts';
import { installGlobals } from './modules.ts';
import { checkMemory, connect, noteEntry } from './port.ts';
import { receiveReply } from './requests.ts';
import { session } from './session.ts';
import { fireTimer, timers } from './timers.ts';

export type Load = (call: number, bundle: Bundle) => void;

const Bytes = Uint8Array;
let contextFields: Encoded | undefined;

export function boot(
  post: Deliver,
  postAndWait: Deliver,
  setup: string,
): { load: Load; deliver: Deliver } {
  session.setup = decodeTrusted(setup) as GuestSetup;
  connect(post, postAndWait, envelopeLimits(session.setup.limits).size + 2 * MAX_TEXT_LENGTH);
  Object.assign(globalThis, timers);
  installConsole();
  installGuards(session.setup.limits);
  installGlobals();
  return { load, deliver };
}

const load: Load = (call, bundle) => {
  session.call = call;
  void loadPlugin(call, bundle);
};

const deliver: Deliver = (kind, id, call, name, text, bytes) => {
  noteEntry();
  // Work in the background sends no answer at which to check.
  if (call === 0) checkMemory();
  session.call = call;
  const value = joinEncoded(text, bytes && new Bytes(bytes));
  if (kind === ToGuest.call) {
    const fields = contextFields;
    contextFields = undefined;
    void runHandler(call, name, id, value, fields);
  } else if (kind === ToGuest.context) contextFields = value;
  else if (kind === ToGuest.reply) receiveReply(id, name !== '', value);
  else if (kind === ToGuest.timer) fireTimer(id);
};
