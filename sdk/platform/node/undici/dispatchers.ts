import EventEmitter from 'node:events';
import { pipeline } from 'node:stream/promises';
import { unsupported } from '../common/errors.ts';
import { checkConnection, refusal } from '../http/refusals.ts';
import { errors } from './errors.ts';
import { type Answer, type Options, request, type StreamFactory } from './request.ts';

type Settings = Options & Record<string, unknown>;

const ABSENT_INTERCEPTORS = 'cache decompress deduplicate dns dump responseError retry';
const UNHONOURED = ['factory', 'interceptors', 'httpProxy', 'httpsProxy', 'maxResponseSize'];

/** What one of our interceptors adds to each request. */
class Interceptor {
  readonly options: Options;

  constructor(options: Options) {
    this.options = options;
  }
}

export const interceptors = {
  ...unsupported('undici.interceptors', ABSENT_INTERCEPTORS),
  redirect: (options: Options = {}): Interceptor => new Interceptor(options),
};

/** Holds the defaults of its requests. The host keeps the connections. */
export class Dispatcher extends EventEmitter {
  closed = false;
  destroyed = false;
  readonly #defaults: Options;

  constructor(settings: Settings = {}) {
    super();
    // `fetch` would pass it by in silence.
    if (this.dispatch !== Dispatcher.prototype.dispatch) throw refusal('A dispatch method');
    const { connect, origin, headersTimeout, bodyTimeout, maxRedirections } = settings;
    const name =
      typeof connect === 'function' ? 'connect' : UNHONOURED.find((one) => settings[one]);
    if (name) throw refusal(`The option ${name}`);
    checkConnection({ ...settings, ...Object(connect) }, true);
    this.#defaults = { origin, headersTimeout, bodyTimeout, maxRedirections };
  }

  async request(options: Options): Promise<Answer> {
    if (this.closed) throw new errors.ClientClosedError('The client is closed');
    return request({ ...this.#defaults, ...options });
  }

  async stream(options: Options, factory: StreamFactory): Promise<object> {
    const { body, ...head } = await this.request(options);
    await pipeline(body, factory(head));
    return { opaque: head.opaque, trailers: head.trailers };
  }

  compose(...given: unknown[]): Dispatcher {
    const added = given.flat().map((interceptor) => {
      if (!(interceptor instanceof Interceptor)) throw refusal('An interceptor of your own');
      return interceptor.options;
    });
    return new Dispatcher(Object.assign({}, this.#defaults, ...added));
  }

  dispatch(): never {
    throw refusal('dispatch');
  }

  async close(done?: () => void): Promise<void> {
    this.closed = true;
    done?.();
  }

  async destroy(): Promise<void> {
    this.closed = this.destroyed = true;
  }
}

export class Agent extends Dispatcher {}

/** A plugin's environment is empty, so it names no proxy. */
export class EnvHttpProxyAgent extends Dispatcher {}

export class Client extends Dispatcher {
  constructor(origin: string | URL, settings: Settings = {}) {
    super({ ...settings, origin });
  }
}

export class Pool extends Client {}
