import { defineInterfaces } from '../webidl.ts';
import { Body, contentFor, contentIn, includeBody } from './body.ts';
import { Content } from './content.ts';
import { freeze, Headers, isFrozen } from './headers.ts';

interface Init {
  status?: number;
  statusText?: string;
  headers?: unknown;
}

interface Head {
  type: string;
  url: string;
  redirected: boolean;
  status: number;
  statusText: string;
}

const BODILESS_STATUSES = [204, 205, 304];
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];

/** Makes a response with a head that the constructor would refuse, or cannot be given. */
let assemble: (content: Content | null, headers: unknown, head: Partial<Head>) => Response;

export class Response extends Body {
  readonly #head: Head;

  static {
    assemble = (content, headers, head) => {
      const response = new Response(content, { headers });
      Object.assign(response.#head, head);
      return response;
    };
  }

  constructor(body?: unknown, init?: Init | null) {
    const status = Math.trunc(Number(init?.status ?? 200));
    const statusText = `${init?.statusText ?? ''}`;
    if (!(status >= 200 && status <= 599))
      throw new RangeError('The status must be from 200 to 599.');
    if (/[^\t -~\x80-\xff]/.test(statusText)) throw new TypeError('Invalid statusText');
    const headers = new Headers(init?.headers);
    const content = body instanceof Content ? body : contentFor(body, headers);
    if (content && BODILESS_STATUSES.includes(status)) {
      throw new TypeError(`A response with status ${status} cannot have a body.`);
    }
    super(headers, content);
    this.#head = { type: 'default', url: '', redirected: false, status, statusText };
  }

  static error(): Response {
    return frozen(assemble(null, [], { type: 'error', status: 0 }));
  }

  static redirect(url: unknown, status = 302): Response {
    const location = new URL(`${url}`).href;
    if (!REDIRECT_STATUSES.includes(status)) throw new RangeError(`Invalid status code ${status}`);
    return frozen(new Response(null, { status, headers: { location } }));
  }

  static json(data: unknown, init?: Init | null): Response {
    const text = JSON.stringify(data);
    if (text === undefined) throw new TypeError('The value is not JSON serializable.');
    const headers = new Headers(init?.headers);
    if (!headers.has('content-type')) headers.set('content-type', 'application/json');
    return new Response(text, { status: init?.status, statusText: init?.statusText, headers });
  }

  get type(): string {
    return this.#head.type;
  }

  get url(): string {
    return this.#head.url;
  }

  get redirected(): boolean {
    return this.#head.redirected;
  }

  get status(): number {
    return this.#head.status;
  }

  get ok(): boolean {
    return this.#head.status >= 200 && this.#head.status < 300;
  }

  get statusText(): string {
    return this.#head.statusText;
  }

  clone(): Response {
    const copy = assemble(contentIn(this)?.clone() ?? null, this.headers, this.#head);
    return isFrozen(this.headers) ? frozen(copy) : copy;
  }
}

includeBody(Response);
defineInterfaces({ Response });

/** A response that `fetch` received. Its status is whatever the server sent. */
export function networkResponse(
  body: ReadableStream<Uint8Array> | null,
  { headers, ...head }: Omit<Head, 'type'> & { headers: [string, string][] },
): globalThis.Response {
  const response = assemble(body && new Content(body), headers, { ...head, type: 'basic' });
  // The types do not see the members that are added to prototypes.
  return frozen(response) as unknown as globalThis.Response;
}

function frozen(response: Response): Response {
  freeze(response.headers);
  return response;
}
