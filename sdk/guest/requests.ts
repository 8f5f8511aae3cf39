/** Requests to the host's capabilities. Those past the limits wait here. */
import type { Given, Method, ResultOf } from '../capabilities/index.ts';
import { decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import { type Encoded, sizeOf } from '../codec/encoded.ts';
import { PlugpenError } from '../errors.ts';
import { envelopeLimits, hostCallsSize } from '../limits.ts';
import { errorOf, type Failure } from '../wire/failure.ts';
import { FromGuest } from '../wire/messages.ts';
import { LISTEN } from '../wire/sockets.ts';
import { send } from './port.ts';
import { session } from './session.ts';

interface Request {
  call: number;
  method: string;
  args: Encoded;
  queue: Queue;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

interface Queue {
  waiting: Request[];
  next: number;
  /** The number and the size of those that the host has yet to answer. */
  sent: number;
  size: number;
}

/** Each depth of re-entrant calls has its own, or an inner call could wait for the outer ones. */
interface Lane {
  depth: number;
  plain: Queue;
  nesting: Queue;
}

/** The depth of each running call that has one. */
export const depths = new Map<number, number>();

const lanes = new Map<number, Lane>();
const sent = new Map<number, Request>();
let sentSize = 0;
let lastId = 0;

export function request<M extends Method>(
  call: number,
  method: M,
  args: Given<M>,
): Promise<ResultOf<M>> {
  return enqueue('plain', call, method, args);
}

/**
 * For a request that may call this plugin again before it is answered. These never take all of the
 * room, since the inner call needs some, and may be waiting for an outer one's `storage.update`.
 */
export function nestingRequest<M extends Method>(
  call: number,
  method: M,
  args: Given<M>,
): Promise<ResultOf<M>> {
  return enqueue('nesting', call, method, args);
}

export function receiveReply(id: number, failed: boolean, value: Encoded): void {
  const answered = sent.get(id);
  if (!answered) return;
  sent.delete(id);
  count(answered, -1);
  try {
    const decoded = decodeTrusted(value);
    if (failed) answered.reject(errorOf(decoded as Failure));
    else answered.resolve(decoded);
  } catch (error) {
    answered.reject(error);
  }
  for (const lane of lanes.values()) {
    sendWaiting(lane, lane.plain);
    sendWaiting(lane, lane.nesting);
  }
}

/** Untyped, and so only for requests that the runner answers itself. */
export function enqueue<Result>(
  kind: 'plain' | 'nesting',
  call: number,
  method: string,
  args: unknown,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const encoded = encode(args, envelopeLimits(session.setup.limits));
    // Waiting for sockets has a lane of its own.
    const depth = method === LISTEN ? -1 : (depths.get(call) ?? 0);
    requireRoom(depth, sizeOf(encoded));
    let lane = lanes.get(depth);
    if (!lane) lanes.set(depth, (lane = { depth, plain: newQueue(), nesting: newQueue() }));
    const queue = lane[kind];
    queue.waiting.push({ call, method, args: encoded, queue, resolve, reject });
    sendWaiting(lane, queue);
  });
}

function newQueue(): Queue {
  return { waiting: [], next: 0, sent: 0, size: 0 };
}

/** The room that outer calls hold may not come free before this one ends. */
function requireRoom(depth: number, size: number): void {
  if (depth === 0 || nestingSize(depth) + size <= hostCallsSize(session.setup.limits)) return;
  const message = 'The requests of nested calls are larger than twice limits.valueMb together.';
  throw new PlugpenError('QUOTA_EXCEEDED', message);
}

function nestingSize(belowDepth: number): number {
  let size = 0;
  for (const lane of lanes.values()) if (lane.depth < belowDepth) size += lane.nesting.size;
  return size;
}

function sendWaiting(lane: Lane, queue: Queue): void {
  for (let next = queue.waiting[queue.next]; next; next = queue.waiting[queue.next]) {
    if (!fits(lane, next)) break;
    queue.next++;
    sent.set(++lastId, next);
    count(next, 1);
    send(FromGuest.request, lastId, next.call, next.method, next.args);
  }
  if (queue.next > 0 && queue.next * 2 >= queue.waiting.length) {
    queue.waiting = queue.waiting.slice(queue.next);
    queue.next = 0;
  }
}

function fits({ plain, nesting }: Lane, { queue, args }: Request): boolean {
  const { limits } = session.setup;
  const size = sizeOf(args);
  const room = hostCallsSize(limits);
  if (plain.sent + nesting.sent >= limits.hostCalls || sentSize + size > room) return false;
  if (queue === plain || nesting.sent === 0) return true;
  return nesting.sent + 1 <= (limits.hostCalls * 7) / 8 && nestingSize(Infinity) + size <= room / 4;
}

function count({ queue, args }: Request, sign: 1 | -1): void {
  const size = sign * sizeOf(args);
  queue.sent += sign;
  queue.size += size;
  sentSize += size;
}
