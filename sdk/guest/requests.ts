/** Requests to the host's capabilities. Those past the limits wait here for their turn. */
import { decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import { type Encoded, sizeOf } from '../codec/encoded.ts';
import { errorOf, type Failure } from '../failure.ts';
import { envelopeLimits, hostCallsSize } from '../limits.ts';
import { FromGuest } from '../messages.ts';
import { send } from './port.ts';
import { session } from './session.ts';

interface Request {
  call: number;
  method: string;
  args: Encoded;
  lane: Lane;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Each depth of re-entrant calls has its own, or an inner call could wait for the outer ones. */
interface Lane {
  waiting: Request[];
  next: number;
  sent: number;
}

/** The depth of each running call that has one. */
export const depths = new Map<number, number>();

const lanes = new Map<number, Lane>();
const sent = new Map<number, Request>();
let sentSize = 0;
let lastId = 0;

export function request<Result>(call: number, method: string, args: unknown): Promise<Result> {
  return new Promise((resolve, reject) => {
    const encoded = encode(args, envelopeLimits(session.setup.limits));
    const depth = depths.get(call) ?? 0;
    let lane = lanes.get(depth);
    if (!lane) lanes.set(depth, (lane = { waiting: [], next: 0, sent: 0 }));
    lane.waiting.push({ call, method, args: encoded, lane, resolve, reject });
    sendWaiting(lane);
  });
}

export function receiveReply(id: number, failed: boolean, value: Encoded): void {
  const answered = sent.get(id);
  if (!answered) return;
  sent.delete(id);
  answered.lane.sent--;
  sentSize -= sizeOf(answered.args);
  try {
    const decoded = decodeTrusted(value);
    if (failed) answered.reject(errorOf(decoded as Failure));
    else answered.resolve(decoded);
  } catch (error) {
    answered.reject(error);
  }
  for (const lane of lanes.values()) sendWaiting(lane);
}

function sendWaiting(lane: Lane): void {
  const { limits } = session.setup;
  for (let next = lane.waiting[lane.next]; next; next = lane.waiting[lane.next]) {
    const size = sizeOf(next.args);
    if (lane.sent >= limits.hostCalls || sentSize + size > hostCallsSize(limits)) break;
    lane.next++;
    lane.sent++;
    sent.set(++lastId, next);
    sentSize += size;
    send(FromGuest.request, lastId, next.call, next.method, next.args);
  }
  if (lane.next > 0 && lane.next * 2 >= lane.waiting.length) {
    lane.waiting = lane.waiting.slice(lane.next);
    lane.next = 0;
  }
}
