import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = path.resolve(import.meta.dirname, '../..');

export interface Extracted {
  /** API Extractor's report: sorted, and without doc comments. */
  report: string;
  /** One .d.ts file, with the doc comments. */
  rollup: string;
}

/** Every type that can be reached from the built entry points, which appear as namespaces. */
export function extractTypes(): Extracted {
  const dir = mkdtempSync(path.join(tmpdir(), 'plugpen-types-'));
  try {
    return extractInto(dir);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

function extractInto(dir: string): Extracted {
  const entry = path.join(dir, 'index.d.ts');
  const rollup = path.join(dir, 'rollup.d.ts');
  const packageJson = path.join(root, 'package.json');
  const { exports } = JSON.parse(readFileSync(packageJson, 'utf8')) as {
    exports: Record<string, { import?: object; default: { types: string } }>;
  };
  const modules = Object.entries(exports).filter(([, it]) => it.import);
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
      dtsRollup: { enabled: true, untrimmedFilePath: rollup },
    },
    configObjectFullPath: undefined,
    packageJsonFullPath: packageJson,
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => void (message.handled = message.logLevel !== 'error'),
  });
  if (!succeeded) throw new Error('API Extractor failed. Is dist/ built?');
  return {
    report: readFileSync(path.join(dir, 'types.api.md'), 'utf8'),
    rollup: readFileSync(rollup, 'utf8'),
  };
}
