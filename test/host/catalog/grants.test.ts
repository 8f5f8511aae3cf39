import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { approve, failure, hookPlugin, startHost } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';

test.each(['after', 'instead'])('moving a handler to "%s" needs consent again', async (at) => {
  const { admin } = await startHost();
  const folder = writeFolder(hookPlugin('p', '() => {}'));
  await admin.install(folder, { approve });
  writeFileSync(path.join(folder, 'package.json'), hookPlugin('p', '', { at })['package.json']!);
  expect(await failure(admin.update('p'))).toMatchObject({
    code: 'APPROVAL_REQUIRED',
    message: expect.stringContaining(`asks for hook:h#${at}.`),
  });
});
