import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { build, evaluate, plugin } from '../fixtures.ts';

test('large imported bytes come before the code, and arrive whole', async () => {
  const bytes = randomBytes(100_001);
  const source = `import bytes from './data.bin' with { type: 'bytes' }; export default bytes;`;
  const artifact = await build(plugin(source, {}, { 'data.bin': bytes }));
  expect(artifact.code.split('\n')[2]).toContain(bytes.toString('base64'));
  expect(bytes.equals(await evaluate(artifact))).toBe(true);
});
