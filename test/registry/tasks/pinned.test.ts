import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { integrityOf } from '../../../registry/formats/integrity.ts';
import { unpackPinned } from '../../../registry/index.ts';
import { tarballOf, tempDir } from '../../support/packages.ts';
import { library, policyFor, refusal, startFaultyRegistry } from '../fixtures.ts';

async function publishTool() {
  const files = library('tool', 'code', {}, { 'README.md': 'text' });
  const bytes = await tarballOf(files, [{ path: 'package/bin/run', mode: 0o4755 }]);
  const registry = await startFaultyRegistry();
  const integrity = integrityOf(bytes);
  await registry.publish(files, { dist: { integrity }, serve: (it) => it.end(bytes) });
  const pin = { name: 'tool', version: '1.0.0', integrity };
  return { pin, policy: policyFor(registry.url), size: bytes.length };
}

test('the chosen files are written, executable where they were', async () => {
  const { pin, policy, size } = await publishTool();
  const [dir, onProgress] = [tempDir(), vi.fn()];
  await unpackPinned(pin, dir, { policy, onProgress, keep: (file) => file !== 'README.md' });
  expect(readdirSync(dir)).toEqual(['bin', 'index.js', 'package.json']);
  expect(readFileSync(path.join(dir, 'index.js'), 'utf8')).toBe('code');
  expect(statSync(path.join(dir, 'bin/run')).mode & 0o4100).toBe(0o100);
  expect(statSync(path.join(dir, 'index.js')).mode & 0o111).toBe(0);
  expect(onProgress).toHaveBeenLastCalledWith(size, size);
});

test("the pinned hash counts, not the registry's", async () => {
  const { pin, policy } = await publishTool();
  const dir = tempDir();
  const other = { ...pin, integrity: integrityOf(Buffer.from('other')) };
  await refusal(unpackPinned(other, dir, { policy }), 'INTEGRITY_MISMATCH');
  expect(readdirSync(dir)).toEqual([]);
});
