/** An asynchronous `XMLHttpRequest`, on `fetch`. */
import { joinBytes } from '../../codec/join-bytes.ts';
import { defineHandler, Event, fire } from './events.ts';
import { fetch } from './fetch.ts';
import { bodyLengthOf } from './http.ts';
import { defineConstants, defineInterfaces } from './webidl.ts';
import { textIn, valueIn } from './xhr/content.ts';
import { report, XMLHttpRequestEventTarget } from './xhr/progress.ts';

export { ProgressEvent } from './xhr/progress.ts';

const STATES = ['UNSENT', 'OPENED', 'HEADERS_RECEIVED', 'LOADING', 'DONE'];
const [UNSENT, OPENED, HEADERS_RECEIVED, LOADING, DONE] = [0, 1, 2, 3, 4];

export class XMLHttpRequest extends XMLHttpRequestEventTarget {
  readonly upload = new XMLHttpRequestEventTarget();
  responseType = '';
  timeout = 0;
  withCredentials = false;
  #state = UNSENT;
  #target = { method: 'GET', url: '', headers: new Headers() };
  /** Set while a request is on its way. */
  #controller: AbortController | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #uploading = false;
  #head: Response | undefined;
  #chunks: Uint8Array[] = [];
  #value: unknown;
  #mimeType: string | undefined;

  get readyState(): number {
    return this.#state;
  }

  get status(): number {
    return this.#head?.status ?? 0;
  }

  get statusText(): string {
    return this.#head?.statusText ?? '';
  }

  get responseURL(): string {
    return this.#head?.url ?? '';
  }

  get responseText(): string {
    if (!this.#wantsText) throw invalidState('The responseType is not text.');
    return textIn(joinBytes(this.#chunks), this.#type);
  }

  get response(): unknown {
    if (this.#wantsText) return this.responseText;
    if (this.#state !== DONE || !this.#head) return null;
    return (this.#value ??= valueIn(joinBytes(this.#chunks), this.#type, this.responseType));
  }

  get #wantsText(): boolean {
    return this.responseType === '' || this.responseType === 'text';
  }

  get #type(): string {
    return this.#mimeType ?? this.getResponseHeader('content-type') ?? '';
  }

  open(method: string, given: string | URL, async = true, user?: string, password?: string): void {
    if (!async) throw unsupported('A synchronous XMLHttpRequest');
    if (!URL.canParse(`${given}`)) throw new DOMException('Invalid URL', 'SyntaxError');
    const url = new URL(given);
    const headers = new Headers();
    const name = user ?? decodeURIComponent(url.username);
    const credentials = `${name}:${password ?? decodeURIComponent(url.password)}`;
    if (name) headers.set('authorization', `Basic ${btoa(credentials)}`);
    url.username = url.password = '';
    this.#discard();
    this.#target = { method, url: url.href, headers };
    if (this.#state !== OPENED) this.#enter(OPENED);
  }

  setRequestHeader(name: string, value: string): void {
    this.#checkOpened();
    this.#target.headers[/^authorization$/i.test(name) ? 'set' : 'append'](name, value);
  }

  overrideMimeType(type: string): void {
    this.#mimeType = type;
  }

  getResponseHeader(name: string): string | null {
    return this.#head?.headers.get(name) ?? null;
  }

  getAllResponseHeaders(): string {
    return [...(this.#head?.headers ?? [])].map((pair) => `${pair.join(': ')}\r\n`).join('');
  }

  send(given: RequestInit['body'] = null): void {
    this.#checkOpened();
    if (!/^(?:|text|json|arraybuffer|blob)$/.test(this.responseType))
      throw unsupported(`The responseType "${this.responseType}"`);
    const { method, url, headers } = this.#target;
    const body = /^(?:GET|HEAD)$/i.test(method) ? null : given;
    const controller = new AbortController();
    const { signal } = controller;
    const request = new Request(url, { method, headers, body, signal });
    this.#controller = controller;
    this.#uploading = body !== null;
    if (this.timeout > 0) this.#timer = setTimeout(() => this.#fail('timeout'), this.timeout);
    report(this, ['loadstart']);
    if (this.#uploading) report(this.upload, ['loadstart']);
    this.#load(request, signal).catch((error: unknown) => {
      if (signal.aborted) return;
      // The event cannot say why, so the plugin's log does, as a browser's console would.
      console.warn(`XMLHttpRequest failed: ${(Object(error).cause ?? Object(error)).message}`);
      this.#fail('error');
    });
  }

  abort(): void {
    if (this.#controller) this.#fail('abort');
    if (this.#state !== DONE) return;
    this.#discard();
    this.#state = UNSENT;
  }

  /** Any listener may abort or reopen the request, so the signal is checked after each event. */
  async #load(request: Request, signal: AbortSignal): Promise<void> {
    const sent = bodyLengthOf(request) ?? 0;
    const response = await fetch(request);
    signal.throwIfAborted();
    this.#endUpload(['progress', 'load', 'loadend'], sent);
    signal.throwIfAborted();
    this.#head = response;
    this.#enter(HEADERS_RECEIVED);
    const { headers } = response;
    const total = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
    let loaded = 0;
    for await (const chunk of response.body ?? []) {
      signal.throwIfAborted();
      this.#chunks.push(chunk);
      this.#enter(LOADING);
      report(this, ['progress'], (loaded += chunk.length), total);
    }
    signal.throwIfAborted();
    clearTimeout(this.#timer);
    this.#controller = undefined;
    this.#enter(DONE);
    report(this, ['load', 'loadend'], loaded, total);
  }

  #fail(type: 'abort' | 'error' | 'timeout'): void {
    this.#discard();
    this.#enter(DONE);
    this.#endUpload([type, 'loadend'], 0);
    report(this, [type, 'loadend']);
  }

  #endUpload(types: string[], bytes: number): void {
    if (!this.#uploading) return;
    this.#uploading = false;
    report(this.upload, types, bytes, bytes);
  }

  #discard(): void {
    clearTimeout(this.#timer);
    this.#controller?.abort();
    this.#controller = this.#head = this.#value = undefined;
    this.#chunks = [];
  }

  #enter(state: number): void {
    this.#state = state;
    fire(this, new Event('readystatechange'));
  }

  #checkOpened(): void {
    if (this.#state !== OPENED || this.#controller)
      throw invalidState('The request must be opened, and not yet sent.');
  }
}

defineHandler(XMLHttpRequest, 'readystatechange');
defineInterfaces({ XMLHttpRequest });
defineConstants(
  XMLHttpRequest,
  STATES.map((name, value) => [name, value]),
);

function invalidState(message: string): Error {
  return new DOMException(message, 'InvalidStateError');
}

function unsupported(what: string): Error {
  return new DOMException(`${what} is not available in a plugin.`, 'NotSupportedError');
}
