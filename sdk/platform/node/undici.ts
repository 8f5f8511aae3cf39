/** Stands in for the `undici` package, which opens sockets itself. */
import { unsupported } from './common/errors.ts';
import { fromGlobals, withLazy } from './common/lazy.ts';
import {
  Agent,
  Client,
  Dispatcher,
  EnvHttpProxyAgent,
  interceptors,
  Pool,
} from './undici/dispatchers.ts';
import { errors } from './undici/errors.ts';
import type { Options, StreamFactory } from './undici/request.ts';

const ABSENT = `BalancedPool RoundRobinPool H2CClient ProxyAgent Socks5ProxyAgent RetryAgent RetryHandler
  MockAgent MockClient MockPool SnapshotAgent DecoratorHandler RedirectHandler buildConnector connect
  pipeline upgrade getCookies getSetCookies setCookie deleteCookie parseCookie parseMIMEType
  serializeAMimeType setGlobalOrigin install`;

type Routed = Options & { dispatcher?: Dispatcher };

let globalDispatcher: Dispatcher = new Agent();

function route(
  given: string | URL,
  { dispatcher, ...options }: Routed = {},
): [Dispatcher, Options] {
  const { origin, pathname, search } = new URL(given);
  const method = options.method ?? (options.body ? 'PUT' : 'GET');
  return [dispatcher ?? globalDispatcher, { path: pathname + search, ...options, origin, method }];
}

export default withLazy(
  {
    ...unsupported('undici', ABSENT, 'The host makes the connections: use fetch or request.'),
    Agent,
    Client,
    Dispatcher,
    EnvHttpProxyAgent,
    Pool,
    errors,
    interceptors,
    getGlobalDispatcher: (): Dispatcher => globalDispatcher,
    setGlobalDispatcher: (dispatcher: Dispatcher): void => void (globalDispatcher = dispatcher),
    async request(url: string | URL, given?: Routed): Promise<unknown> {
      const [dispatcher, options] = route(url, given);
      return dispatcher.request(options);
    },
    async stream(url: string | URL, given: Routed, factory: StreamFactory): Promise<unknown> {
      const [dispatcher, options] = route(url, given);
      return dispatcher.stream(options, factory);
    },
  },
  fromGlobals(`fetch Headers Request Response FormData File EventSource WebSocket CloseEvent
    ErrorEvent MessageEvent`),
);
