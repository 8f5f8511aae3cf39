import { messageOf, PlugpenError } from '../../sdk/errors.ts';

export type FakeFetch = (request: Request) => Response | Promise<Response>;

/** Takes the place of all connections. It gets only requests that the plugin may make. */
export type Transport = (url: URL, init: RequestInit) => Promise<Response>;

/** A fake that throws is a failed request to the plugin, and `report` hears why. */
export function fakeTransport(
  fake: FakeFetch | undefined,
  report: (error: PlugpenError) => void,
): Transport {
  return async (url, init) => {
    try {
      if (!fake) throw new Error('loadPlugin was given no fetch.');
      const streaming = { ...init, duplex: 'half' } as const;
      const response = await fake(new Request(url, streaming));
      if (typeof response?.status !== 'number') throw new Error('The fake gave no Response.');
      return response;
    } catch (cause) {
      const message = `The request to ${url.host} failed: ${messageOf(cause)}`;
      const hint = "Have loadPlugin's fetch option give a Response for this request.";
      const error = new PlugpenError('NETWORK_FAILED', message, { hint, cause });
      report(error);
      // An exchange passes on the cause of what is thrown, as fetch wraps its errors.
      throw new TypeError('fetch failed', { cause: error });
    }
  };
}
