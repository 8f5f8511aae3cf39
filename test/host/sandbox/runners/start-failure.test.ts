import { expect, test } from 'vitest';
import { startFailure } from '../../../../host/sandbox/runners/start-failure.ts';

test.each([
  [
    "exit code 1 node:net:706\n  open(fd);\n  ^\n\nError: No access.\n    at new Socket {\n  code: 'ERR_ACCESS_DENIED'\n}",
    'Error: No access.',
    /permission model/,
  ],
  ["Error: version `GLIBC_2.34' not found", "Error: version `GLIBC_2.34' not found", /glibc 2.34/],
  ['Error: built for\nNODE_MODULE_VERSION 1', 'Error: built for NODE_MODULE_VERSION 1', /not fit/],
  ['exit code -2 spawn /node ENOENT', 'exit code -2 spawn /node ENOENT', /may run that file/],
  ['SIGSEGV', 'SIGSEGV', /plugpen runtime install/],
])('a failed start is told in one line with its remedy: %j', (detail, reason, hint) => {
  expect(startFailure(detail)).toMatchObject({
    code: 'RUNTIME_UNAVAILABLE',
    message: `A runner could not start: ${reason}`,
    hint: expect.stringMatching(hint),
  });
});
