import path from 'node:path';
import { expect, test } from 'vitest';
import { withSources } from '../../../host/authoring/inspect/sources.ts';
import { packageFiles, writeFolder } from '../../support/packages.ts';

test("a debugger's map holds no file from outside the plugin and its dependencies", async () => {
  const above = writeFolder(
    packageFiles(
      { name: 'above' },
      {
        '.env': 'secret',
        'plugin/index.js': 'own',
        'node_modules/dep/package.json': '{ "name": "dep", "version": "1.0.0" }',
        'node_modules/dep/index.js': 'dependency',
      },
    ),
  );
  const outside = ['../.env', 'dep@1.0.0/../../.env', '..@1.0.0/.env'];
  const stored = { sources: ['index.js', 'dep@1.0.0/index.js', ...outside], mappings: '' };
  const code = await withSources('', JSON.stringify(stored), path.join(above, 'plugin'));
  const { sourcesContent } = JSON.parse(atob(code.split(',')[1]));
  expect(sourcesContent).toEqual(['own', 'dependency', null, null, null]);
});
