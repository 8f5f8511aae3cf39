/** What a guest and the host tell each other about WebSockets. */

/**
 * The one request with which a guest waits for all of its sockets. It stays open for as long as
 * they are quiet, so it takes none of `hostCalls`.
 */
export const LISTEN = 'socket.listen';

/** How many frames, and how many bytes of them, travel together. A larger frame goes alone. */
export const BATCH_FRAMES = 128;
export const BATCH_BYTES = 262_144;

/** The most that a ping or a pong may carry; and a close frame's reason, after its code. */
export const CONTROL_BYTES = 125;
export const REASON_BYTES = CONTROL_BYTES - 2;

/** Text is UTF-8. */
export interface Frame {
  type: 'text' | 'binary' | 'ping' | 'pong';
  data: Uint8Array;
}

/** The last event of a socket. `failure` says why it broke, if it did. */
export interface Closing {
  type: 'close';
  code: number;
  data: Uint8Array;
  failure?: { code: 'NETWORK_FAILED' | 'QUOTA_EXCEEDED'; message: string } | undefined;
}

/** `sent` says that the last batch has been written, and that the next may come. */
export type SocketEvent = Frame | Closing | { type: 'sent' };

export function isCloseCode(code: number): boolean {
  const standard = code >= 1000 && code <= 1014 && (code < 1004 || code > 1006);
  return Number.isInteger(code) && (standard || (code >= 3000 && code <= 4999));
}
