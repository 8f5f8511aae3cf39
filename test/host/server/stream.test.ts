import { expect, test } from 'vitest';
import { startApi } from './client.ts';

test('a HEAD request takes up none of the streams that a caller may have', async () => {
  const { raw } = await (await startApi()).signIn('viewer');
  for (let count = 0; count < 64; count++) await raw('HEAD /stream');
  const stream = await raw('GET /stream');
  expect(stream.status).toBe(200);
  await stream.body!.cancel();
});
