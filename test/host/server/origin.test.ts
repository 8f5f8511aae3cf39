import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { startApi } from './client.ts';

test('takes the origin from Host where the URL has only the listening name', async () => {
  const { handler, signIn } = await startApi({ basePath: '/p', allowedHosts: ['app.example'] });
  const { token } = await signIn('admin');
  const baseOf = async (name: string, headers: object) => {
    const init = { headers: { authorization: `Bearer ${token}`, ...headers } };
    const response = await handler(new Request(`http://${name}/p/api/openapi.json`, init));
    return response.ok ? (await response.json()).servers[0].url : response.status;
  };
  const local = { host: '127.0.0.1:3000', origin: 'http://127.0.0.1:3000' };
  const proxied = {
    host: 'app.example',
    origin: 'https://app.example',
    'x-forwarded-proto': 'https',
  };
  for (const name of ['localhost', '0.0.0.0', '[::]', hostname()].map((one) => `${one}:3000`)) {
    expect(await baseOf(name, local)).toBe('http://127.0.0.1:3000/p');
    expect(await baseOf(name, proxied)).toBe('https://app.example/p');
    expect(await baseOf(name, { ...proxied, origin: `http://${name}` })).toBe(403);
    expect(await baseOf(name, { ...local, origin: 'http://127.0.0.1:3001' })).toBe(403);
    expect(await baseOf(name, { host: 'other.example' })).toBe(403);
  }
  expect(await baseOf('0.0.0.0:3000', {})).toBe(403);
  expect(await baseOf('other.example', { host: 'localhost' })).toBe(403);
  expect(await baseOf('app.example', { ...proxied, host: 'localhost' })).toBe(
    'https://app.example/p',
  );
});
