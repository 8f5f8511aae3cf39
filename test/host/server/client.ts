import { createHandler } from 'plugpen/server';
import { startHost } from '../../support/host.ts';

const admin = { can: ['*'], from: ['*'] };
const callers = {
  admin,
  local: { ...admin, pathsOverHttp: true },
  viewer: { can: ['view'] },
  acme: { can: ['*'], plugins: ['@acme/*'] },
};

/** A host with a handler. `signIn` gives a way to send requests as one of the callers above. */
export async function startApi(options = {}, policy = {}) {
  const started = await startHost({ policy: { callers, ...policy }, secretKey: 'k'.repeat(32) });
  const handler = createHandler(started.host, options);
  const signIn = async (caller, tokenOptions?) => {
    const made = await started.host.as('admin').createToken(caller, tokenOptions);
    const raw = (line, body?, headers = {}) => {
      const [method, path] = line.split(' ');
      return handler(
        new Request(`http://localhost/api${path}`, {
          method,
          body: body instanceof ReadableStream ? body : JSON.stringify(body),
          duplex: 'half',
          headers: {
            authorization: `Bearer ${made.token}`,
            'content-type': 'application/json',
            ...headers,
          },
        }),
      );
    };
    const send = async (line, body?, headers?) => {
      const response = await raw(line, body, headers);
      return { status: response.status, body: await response.json() };
    };
    return { ...made, raw, send };
  };
  return { ...started, handler, signIn };
}
