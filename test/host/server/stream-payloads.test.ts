import { expect, test, vi } from 'vitest';
import { toJson } from '../../../host/ground/json.ts';
import { startApi } from './client.ts';

vi.mock('../../../host/ground/json.ts', { spy: true });

test('a large payload is left out of every stream without being made into JSON', async () => {
  const { host, signIn } = await startApi();
  const { raw, id } = await signIn('viewer');
  const [closed, ...streams] = await Promise.all([1, 2, 3].map(() => raw('GET /stream')));
  await closed!.body!.cancel();
  await host.emit('Large', 2n ** 400_000n, { immediate: true });
  await host.emit('Small', 7n, { immediate: true });
  await host.as('admin').revokeToken(id);
  for (const stream of streams)
    expect(await stream.text()).toMatch(/"\(too large to show\)".*"payload":"7"/s);
  const lengths = vi.mocked(toJson).mock.results.map(({ value }) => value.length);
  expect(Math.max(...lengths)).toBeLessThan(1000);
});
