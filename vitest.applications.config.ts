import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/applications/*.test.ts'],
    globalSetup: 'test/support/build-changed.ts',
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
