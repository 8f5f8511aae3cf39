import type { Socket as Connection } from 'node:net';
import type { WebSocket } from 'ws';
import type { Parsed } from '../../../sdk/capabilities/index.ts';
import type { SocketHead } from '../../../sdk/capabilities/network.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { type Limits, MB, valueLimits } from '../../../sdk/limits.ts';
import { BATCH_BYTES, type Closing, type Frame } from '../../../sdk/wire/sockets.ts';
import { Redactor } from '../redactor.ts';
import type { Offer } from './handshake.ts';

/** What an unread frame counts for besides its bytes, so that empty ones are bounded too. */
const FRAME_BYTES = 64;
const GOING_AWAY = 1001;

/** One WebSocket, held for a plugin. The server is read only as fast as the plugin reads. */
export class Socket {
  /** Whether the plugin has asked to be given nothing for now. */
  paused = false;
  readonly #limits: Limits;
  readonly #onNews: () => void;
  readonly #controller = new AbortController();
  readonly #unread: (Frame | Closing)[] = [];
  #unreadBytes = 0;
  #batch: 'none' | 'writing' | 'written' = 'none';
  #peer: WebSocket | undefined;
  #failure: Closing['failure'];

  /** `onNews` hears whenever there is something to take. */
  constructor(limits: Limits, onNews: () => void) {
    this.#limits = limits;
    this.#onNews = onNews;
  }

  async open(
    connect: (signal: AbortSignal) => Promise<Connection>,
    offer: Omit<Offer, 'maxBytes'>,
  ): Promise<SocketHead> {
    const { signal } = this.#controller;
    const { fetchTimeoutMs } = this.#limits;
    const message = `The handshake took more than ${fetchTimeoutMs} ms (limits.fetchTimeoutMs).`;
    const late = (): void => this.end(new PlugpenError('NETWORK_FAILED', message));
    const timer = setTimeout(late, fetchTimeoutMs).unref();
    try {
      const { shakeHands } = await import('./handshake.ts');
      signal.throwIfAborted();
      const connection = await connect(signal);
      signal.addEventListener('abort', () => connection.destroy());
      if (signal.aborted) connection.destroy();
      signal.throwIfAborted();
      const maxBytes = valueLimits(this.#limits).size;
      const { peer, head } = shakeHands(connection, { ...offer, maxBytes });
      this.#listenTo(peer, offer.secrets);
      const answer = await head;
      if (answer.refusal) this.end();
      return answer;
    } catch (thrown) {
      const error: unknown = signal.aborted ? signal.reason : thrown;
      this.end();
      throw error instanceof PlugpenError ? error : networkFailure(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** One batch at a time, so that a server which does not read holds the plugin back. */
  send(frames: Parsed<'socket.send'>['frames']): void {
    const peer = this.#peer;
    if (!peer || peer.readyState !== peer.OPEN) return;
    if (this.#batch !== 'none')
      throw new PlugpenError('QUOTA_EXCEEDED', 'The last messages are still being sent.');
    this.#batch = 'writing';
    let left = frames.length;
    const written = (error?: Error | null): void => {
      if (error || --left > 0) return;
      this.#batch = 'written';
      this.#onNews();
    };
    for (const frame of frames) {
      if (frame.type === 'close') {
        peer.close(frame.code, Buffer.from(frame.data));
        written();
      } else if (frame.type === 'ping' || frame.type === 'pong') {
        peer[frame.type](frame.data, true, written);
      } else if ('fin' in frame) {
        peer.send(frame.data, { binary: frame.type === 'binary', fin: frame.fin }, written);
      }
    }
  }

  /** Whether a batch has been written since this was last asked. */
  takeSent(): boolean {
    if (this.#batch !== 'written') return false;
    this.#batch = 'none';
    return true;
  }

  /** The oldest unread event, if it has at most `room` bytes. */
  take(room: number): Frame | Closing | undefined {
    const [event] = this.#unread;
    if (this.paused || !event || event.data.length > room) return undefined;
    this.#unread.shift();
    this.#unreadBytes -= event.data.length + FRAME_BYTES;
    if (this.#unreadBytes < BATCH_BYTES && this.#peer?.isPaused) this.#peer.resume();
    return event;
  }

  /** Tells the server that the plugin has gone, and waits for no answer. */
  leave(): void {
    this.#peer?.close(GOING_AWAY);
    this.end();
  }

  end(reason = new PlugpenError('NETWORK_FAILED', 'The socket has closed.')): void {
    this.#peer?.terminate();
    this.#controller.abort(reason);
  }

  #listenTo(peer: WebSocket, secrets: string[]): void {
    this.#peer = peer;
    const redactor = new Redactor(secrets);
    // A copy, as a small frame would keep alive the whole chunk that it came in.
    const blanked = (data: Buffer): Uint8Array =>
      secrets.length > 0
        ? Buffer.from(redactor.text(data.toString('latin1')), 'latin1')
        : new Uint8Array(data);
    const receive = (type: Frame['type'], data: Buffer): void => {
      if (this.#failure) return;
      this.#keep({ type, data: blanked(data) });
      if (this.#unreadBytes >= BATCH_BYTES) peer.pause();
      // What was read before the pause may still unpack to far more.
      const most = 4 + 2 * this.#limits.valueMb;
      if (this.#unreadBytes <= most * MB) return;
      this.#failure = { code: 'QUOTA_EXCEEDED', message: `More than ${most} MB are unread.` };
      this.end();
    };
    peer.on('message', (data: Buffer, isBinary) => receive(isBinary ? 'binary' : 'text', data));
    peer.on('ping', (data) => receive('ping', data));
    peer.on('pong', (data) => receive('pong', data));
    peer.on('error', (error: NodeJS.ErrnoException) => {
      const message = `A message is larger than ${this.#limits.valueMb} MB (limits.valueMb).`;
      this.#failure ??=
        error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH'
          ? { code: 'QUOTA_EXCEEDED', message }
          : { code: 'NETWORK_FAILED', message: networkFailure(error).message };
    });
    peer.on('close', (code, reason) =>
      this.#keep({ type: 'close', code, data: blanked(reason), failure: this.#failure }),
    );
  }

  #keep(event: Frame | Closing): void {
    this.#unread.push(event);
    this.#unreadBytes += event.data.length + FRAME_BYTES;
    this.#onNews();
  }
}

/** Only the code is passed on: a message may name addresses, or quote a header. */
function networkFailure(error: unknown): PlugpenError {
  const { code } = Object(error) as { code?: unknown };
  const why = typeof code === 'string' ? code : 'an invalid handshake';
  return new PlugpenError('NETWORK_FAILED', `The socket failed (${why}).`);
}
