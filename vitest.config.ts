import { fileURLToPath } from 'node:url';
import { configDefaults, defineConfig } from 'vitest/config';

const ENTRY_POINTS = {
  plugpen: 'host/index.ts',
  'plugpen/sdk': 'sdk/index.ts',
  'plugpen/server': 'host/server/index.ts',
  'plugpen/testing': 'host/testing/index.ts',
};

export default defineConfig({
  resolve: {
    alias: Object.entries(ENTRY_POINTS).map(([name, file]) => ({
      find: new RegExp(`^${name}$`),
      replacement: fileURLToPath(new URL(file, import.meta.url)),
    })),
  },
  test: {
    include: ['test/**/*.test.ts', 'plugins/*/test/**/*.test.ts', 'examples/*/test/**/*.test.ts'],
    exclude: [...configDefaults.exclude, 'test/browser/**', 'test/applications/**'],
    globalSetup: 'test/support/build-changed.ts',
    // No test imports these: they are bundled for the runner.
    forceRerunTriggers: [
      ...configDefaults.forceRerunTriggers,
      '**/{host/runner,sdk/guest,sdk/platform}/**',
    ],
    // Tests start real processes and servers, on machines with few cores.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    typecheck: {
      enabled: true,
      include: ['test/types/*.test-d.ts'],
      tsconfig: 'test/types/tsconfig.json',
    },
  },
});
