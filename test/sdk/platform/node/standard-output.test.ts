import { expect, test, vi } from 'vitest';
import { startAction } from '../../../support/host.ts';

test('writes to descriptors 1 and 2 reach the log, and no other is open', async () => {
  const body = `const sizes = [fs.writeSync(1, 'né\\n'), fs.writeSync(2, Buffer.from('abcd'), 1, 2)];
    sizes.push(await new Promise((resolve) => fs.write(1, 'later', 'utf8', (_, n) => resolve(n))));
    try { fs.writeSync(3, 'x') } catch (error) { return [...sizes, error.code] }`;
  const { host, go } = await startAction(body, {}, { top: `import fs from 'node:fs';` });
  const lines: string[] = [];
  host.on('log', ({ level, message }) => lines.push(`${level} ${message}`));
  expect(await go()).toEqual([4, 2, 5, 'PERMISSION_DENIED']);
  await vi.waitFor(() => expect(lines).toEqual(['info né', 'error bc', 'info later']));
});
