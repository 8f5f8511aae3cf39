import { defineInterfaces } from '../webidl.ts';
import { Body, contentFor, contentIn, includeBody } from './body.ts';
import { Content } from './content.ts';
import { Headers, TOKEN } from './headers.ts';

type Init = Record<string, unknown> & { signal?: AbortSignal | null };

/** Each setting's default comes first. One with a single value accepts any. */
const SETTINGS: Record<string, unknown[]> = {
  method: ['GET'],
  redirect: ['follow', 'manual', 'error'],
  mode: ['cors', 'no-cors', 'same-origin'],
  credentials: ['same-origin', 'omit', 'include'],
  cache: ['default', 'no-store', 'reload', 'no-cache', 'force-cache', 'only-if-cached'],
  referrer: ['about:client'],
  referrerPolicy: [''],
  integrity: [''],
  keepalive: [false],
};

export class Request extends Body {
  readonly #url: string;
  readonly #settings: Record<string, unknown>;
  readonly #followed: AbortSignal | null;
  #signal: AbortSignal | undefined;

  static {
    for (const name of Object.keys(SETTINGS)) {
      const get = function (this: Request): unknown {
        return this.#settings[name];
      };
      Object.defineProperty(this.prototype, name, { get, configurable: true });
    }
  }

  constructor(input: unknown, given?: Init | null) {
    const init = given ?? {};
    const base = input instanceof Request ? input : undefined;
    const url = base ? base.#url : checkUrl(`${input}`);
    const settings = readSettings(init, base ? base.#settings : {});
    const { body, duplex, signal = base ? base.#followed : null } = init;
    if (signal !== null && typeof signal.addEventListener !== 'function') {
      throw new TypeError('The signal must be an AbortSignal.');
    }
    const headers = new Headers(init.headers === undefined ? base?.headers : init.headers);
    const own = body instanceof Content ? body : contentFor(body, headers);
    const inherited = base ? contentIn(base) : null;
    if ((own ?? inherited) && (settings.method === 'GET' || settings.method === 'HEAD')) {
      throw new TypeError('Request with GET/HEAD method cannot have body.');
    }
    if (own && own.length === undefined && duplex !== 'half') {
      throw new TypeError("A stream as the body needs the option duplex: 'half'.");
    }
    super(headers, own ?? inherited?.move() ?? null);
    this.#url = url;
    this.#settings = settings;
    this.#followed = signal;
  }

  get url(): string {
    return this.#url;
  }

  get signal(): AbortSignal {
    return (this.#signal ??= follow(this.#followed));
  }

  get destination(): string {
    return '';
  }

  get duplex(): string {
    return 'half';
  }

  clone(): Request {
    const init = { body: contentIn(this)?.clone(), duplex: 'half' };
    return new Request(this, init);
  }
}

includeBody(Request);
defineInterfaces({ Request });

/** In bytes. Unknown for a stream, and for a request without a body. */
export function bodyLengthOf(request: object): number | undefined {
  return contentIn(request as Request)?.length;
}

function checkUrl(text: string): string {
  let url: URL;
  try {
    url = new URL(text);
  } catch (cause) {
    throw new TypeError(`Failed to parse URL from ${text}`, { cause });
  }
  if (url.username || url.password) throw new TypeError("A request's URL cannot hold credentials.");
  return url.href;
}

function readSettings(init: Init, inherited: Record<string, unknown>): Record<string, unknown> {
  const settings: Record<string, unknown> = {};
  for (const [name, values] of Object.entries(SETTINGS)) {
    const value = init[name] ?? inherited[name] ?? values[0];
    if (values.length > 1 && !values.includes(value)) {
      throw new TypeError(`The option ${name} must be one of ${values.join(', ')}.`);
    }
    settings[name] = name === 'keepalive' ? Boolean(value) : `${value}`;
  }
  return { ...settings, method: checkMethod(`${settings.method}`) };
}

function checkMethod(method: string): string {
  if (!TOKEN.test(method) || /^(connect|trace|track)$/i.test(method)) {
    throw new TypeError(`${JSON.stringify(method)} is not a supported HTTP method.`);
  }
  return /^(delete|get|head|options|post|put)$/i.test(method) ? method.toUpperCase() : method;
}

function follow(signal: AbortSignal | null): AbortSignal {
  if (signal instanceof AbortSignal) return AbortSignal.any([signal]);
  // Some packages bring an AbortSignal of their own.
  const foreign = signal as AbortSignal | null;
  const controller = new AbortController();
  if (foreign?.aborted) controller.abort(foreign.reason);
  else foreign?.addEventListener('abort', () => controller.abort(foreign.reason));
  return controller.signal;
}
