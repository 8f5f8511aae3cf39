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
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const sent = new Map<number, Request>();
let waiting: Request[] = [];
let nextWaiting = 0;
let sentSize = 0;
let lastId = 0;

export function request<Result>(call: number, method: string, args: unknown): Promise<Result> {
  return new Promise((resolve, reject) => {
    const encoded = encode(args, envelopeLimits(session.setup.limits));
    waiting.push({ call, method, args: encoded, resolve, reject });
    sendWaiting();
  });
}

export function receiveReply(id: number, failed: boolean, value: Encoded): void {
  const answered = sent.get(id);
  if (!answered) return;
  sent.delete(id);
  sentSize -= sizeOf(answered.args);
  try {
    const decoded = decodeTrusted(value);
    if (failed) answered.reject(errorOf(decoded as Failure));
    else answered.resolve(decoded);
  } catch (error) {
    answered.reject(error);
  }
  sendWaiting();
}

function sendWaiting(): void {
  const { limits } = session.setup;
  for (let next = waiting[nextWaiting]; next; next = waiting[nextWaiting]) {
    const size = sizeOf(next.args);
    if (sent.size >= limits.hostCalls || sentSize + size > hostCallsSize(limits)) break;
    nextWaiting++;
    sent.set(++lastId, next);
    sentSize += size;
    send(FromGuest.request, lastId, next.call, next.method, next.args);
  }
  if (nextWaiting * 2 >= waiting.length) {
    waiting = waiting.slice(nextWaiting);
    nextWaiting = 0;
  }
}
