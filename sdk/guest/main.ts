/** The first code in every isolate. The runner calls `boot` once, before any plugin code. */
import { decodeTrusted } from '../codec/decode.ts';
import { type Encoded, joinEncoded } from '../codec/encoded.ts';
import { envelopeLimits, MAX_TEXT_LENGTH } from '../limits.ts';
import {
  type Deliver,
  Gauge,
  type GuestSetup,
  type Mail,
  MAIL_FIELDS,
  ToGuest,
} from '../wire/messages.ts';
import { installConsole } from './console.ts';
import { type Bundle, loadPlugin, runHandler } from './handlers.ts';
import { installGuards } from './memory/guards.ts';
import { installGlobals } from './modules.ts';
import { beginTurn, bypassOutbox, checkMemory, connect, outbox } from './port.ts';
import { receiveReply } from './requests.ts';
import { session } from './session.ts';
import { fireTimer, timers } from './timers.ts';

/** A turn takes no further message after this long, so that one slow call does not hold up many. */
const TURN_MS = 2;

const Bytes = Uint8Array;
const { now } = Date;
let bundle: Bundle;
let gauges: Int32Array;
let contextFields: Encoded | undefined;

export function boot(
  post: Deliver,
  postAndWait: Deliver,
  shared: SharedArrayBuffer,
  setup: string,
  code: Bundle,
): typeof turn {
  session.setup = decodeTrusted(setup) as GuestSetup;
  gauges = new Int32Array(shared);
  bundle = code;
  connect(post, postAndWait, envelopeLimits(session.setup.limits).size + 2 * MAX_TEXT_LENGTH);
  if (session.setup.inspected) bypassOutbox();
  Object.assign(globalThis, timers);
  installConsole();
  installGuards(session.setup.limits);
  installGlobals();
  return turn;
}

/** The outbox is copied out once the microtasks have run. With no mail, it only gives that again. */
function turn(...given: Mail | [Mail]): Mail {
  if (given.length === 0) return outbox;
  const mail = (given.length === 1 ? given[0] : given) as Mail;
  beginTurn(gauges[Gauge.direct] === 1);
  const until = mail.length > MAIL_FIELDS ? now() + TURN_MS : 0;
  const field = mail as never[];
  gauges[Gauge.handling] = 1;
  try {
    for (let at = 0; at < mail.length && (at === 0 || now() < until); at += MAIL_FIELDS) {
      gauges[Gauge.taken] = at / MAIL_FIELDS + 1;
      handle(
        field[at]!,
        field[at + 1]!,
        field[at + 2]!,
        field[at + 3]!,
        field[at + 4]!,
        field[at + 5],
      );
    }
  } finally {
    gauges[Gauge.handling] = 0;
  }
  return outbox;
}

const handle: Deliver = (kind, id, call, name, text, bytes) => {
  // Work in the background sends no answer at which to check.
  if (call === 0) checkMemory();
  session.call = call;
  const value = joinEncoded(text, bytes && new Bytes(bytes));
  if (kind === ToGuest.call) {
    const fields = contextFields;
    contextFields = undefined;
    runHandler(call, name, id, value, fields);
  } else if (kind === ToGuest.context) contextFields = value;
  else if (kind === ToGuest.reply) receiveReply(id, name !== '', value);
  else if (kind === ToGuest.timer) fireTimer(id);
  else if (kind === ToGuest.load) void loadPlugin(call, bundle);
};
