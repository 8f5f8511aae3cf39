import { defineConfig } from 'vitest/config';
import base from './vitest.config.ts';

/** The tests that start no process, and the quicker ones of each layer on real isolates. */
const QUICK = [
  'test/{lint-rules,sdk/*,sdk/parsing/*,registry/{bundle,contents,formats,policy,tree}/*}.test.ts',
  'test/host/capabilities/{services,variables}.test.ts',
  'test/host/dispatch/{actions,pages,hooks/order}.test.ts',
  'test/host/manage/{access/callers,change/every-table,operations/ensure}.test.ts',
  'test/host/{network/rules,sandbox/wire/link,server/routes}.test.ts',
];

export default defineConfig({ ...base, test: { ...base.test, include: QUICK, isolate: false } });
