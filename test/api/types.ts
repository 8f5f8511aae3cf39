import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { tempDir } from '../support/packages.ts';

const root = path.resolve(import.meta.dirname, '../..');

/** Every type that can be reached from the built entry points, by API Extractor. */
export function typeReport() {
  const dir = tempDir();
  const entry = path.join(dir, 'index.d.ts');
  const { exports } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const modules = Object.entries<any>(exports).filter(([, it]) => it.import);
  const lines = modules.map(([name, it]) => {
    const file = path.relative(dir, path.join(root, it.default.types.replace('.d.ts', '.js')));
    return `export * as ${name.slice(2) || 'plugpen'} from ${JSON.stringify(file)};`;
  });
  writeFileSync(entry, lines.join('\n'));

  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'preserve', strict: true, lib: ['esnext'], types: ['node'] },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: 'types',
        reportFolder: dir,
        reportTempFolder: dir,
        includeForgottenExports: true,
      },
    },
    configObjectFullPath: undefined,
    packageJsonFullPath: path.join(root, 'package.json'),
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => void (message.handled = message.logLevel !== 'error'),
  });
  if (!succeeded) throw new Error('API Extractor failed. Is dist/ built?');
  // Its comments and the wording of hints are no part of the promise.
  const report = readFileSync(path.join(dir, 'types.api.md'), 'utf8').split(/^```.*/m)[1]!;
  const bare = report
    .replace(/^ *\/\/.*\n/gm, '')
    .replace(/(readonly [A-Z_]+): .*;/g, '$1: string;');
  return `${bare.trim()}\n`;
}
