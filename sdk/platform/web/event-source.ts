/** Server-sent events, on `fetch`. */
import { createParser } from 'eventsource-parser';
import { defineHandler, Event, EventTarget, fire, MessageEvent } from './events.ts';
import { fetch } from './fetch.ts';
import { defineConstants, defineInterfaces } from './webidl.ts';

const STATES = ['CONNECTING', 'OPEN', 'CLOSED'];
const [CONNECTING, OPEN, CLOSED] = [0, 1, 2];
const RETRY_MS = { first: 3000, least: 100, most: 2 ** 31 - 1 };

export class EventSource extends EventTarget {
  readonly url: string;
  readonly withCredentials: boolean;
  readonly #controller = new AbortController();
  #state = CONNECTING;
  #lastEventId = '';
  #retryMs = RETRY_MS.first;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(url: string | URL, init?: { withCredentials?: boolean }) {
    super();
    if (!URL.canParse(`${url}`)) throw new DOMException('Invalid URL', 'SyntaxError');
    this.url = new URL(url).href;
    this.withCredentials = Boolean(init?.withCredentials);
    void this.#connect();
  }

  get readyState(): number {
    return this.#state;
  }

  close(): void {
    this.#state = CLOSED;
    clearTimeout(this.#timer);
    this.#controller.abort();
  }

  async #connect(): Promise<void> {
    const failure: { code?: string; message?: string } = await this.#read().then(
      () => ({}),
      (error: unknown) => Object(error),
    );
    if (this.#state === CLOSED) return;
    const { code, message } = failure;
    // A refusal, a quota or a wrong answer would only come again.
    if (message !== undefined && code !== 'NETWORK_FAILED') this.close();
    else {
      this.#state = CONNECTING;
      this.#timer = setTimeout(() => this.#connect(), this.#retryMs);
    }
    fire(this, Object.assign(new Event('error'), { code, message }));
  }

  async #read(): Promise<void> {
    const headers = new Headers({ accept: 'text/event-stream', 'cache-control': 'no-cache' });
    const id = Array.from(new TextEncoder().encode(this.#lastEventId), (byte) =>
      String.fromCharCode(byte),
    );
    if (id.length > 0) headers.set('last-event-id', id.join(''));
    const response = await fetch(this.url, { headers, signal: this.#controller.signal });
    const type = response.headers.get('content-type') ?? '';
    if (response.status !== 200 || !/^text\/event-stream\s*(?:;|$)/i.test(type))
      throw new Error(`The answer is not an event stream (${response.status} ${type}).`);
    if (this.#state === CLOSED) return;
    this.#state = OPEN;
    fire(this, new Event('open'));
    const { origin } = new URL(response.url);
    const parser = createParser({
      onId: (given) => (this.#lastEventId = given),
      onRetry: (ms) => (this.#retryMs = Math.min(Math.max(ms, RETRY_MS.least), RETRY_MS.most)),
      onEvent: ({ event, data }) => {
        const init = { data, origin, lastEventId: this.#lastEventId };
        if (this.#state === OPEN) fire(this, new MessageEvent(event || 'message', init));
      },
    });
    const decoder = new TextDecoder();
    for await (const chunk of response.body ?? [])
      parser.feed(decoder.decode(chunk, { stream: true }));
  }
}

for (const type of ['open', 'message', 'error']) defineHandler(EventSource, type);
defineInterfaces({ EventSource });
defineConstants(
  EventSource,
  STATES.map((name, value) => [name, value]),
);
