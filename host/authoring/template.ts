import { PLUGIN_KEYWORD } from '../../registry/formats/search.ts';

/** The folder for the copy of Plugpen. An install skips it, as it does every dot-file. */
export const VENDOR = '.vendor';

const SOURCE = `import { definePlugin } from 'plugpen/sdk';

interface Settings {
  greeting: string;
}

// Each handler is also declared in package.json, under "plugpen".
export default definePlugin<{}, { settings: Settings }>({
  actions: {
    async greet(input: { name?: string } | undefined, ctx) {
      const name = input?.name ?? 'world';
      const count = await ctx.storage.update<number>('count', (n = 0) => n + 1);
      ctx.log(\`greeted \${name}\`);
      return { text: \`\${ctx.settings.greeting}, \${name}!\`, count };
    },
  },
});
`;

const TEST = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadPlugin } from 'plugpen/testing';

test('greets by name, and counts', async (t) => {
  const plugin = await loadPlugin(new URL('..', import.meta.url), { settings: { greeting: 'Hi' } });
  t.after(() => plugin.close());

  assert.deepEqual(await plugin.run('greet', { name: 'you' }), { text: 'Hi, you!', count: 1 });
  assert.equal(await plugin.storage.get('count'), 1);
});
`;

const TSCONFIG = {
  compilerOptions: {
    target: 'es2024',
    lib: ['es2024'],
    types: ['plugpen/globals'],
    module: 'preserve',
    strict: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ['src'],
};

/** The files of a new plugin. `tarball` is the name of Plugpen's own, in the vendor folder. */
export function templateFiles(name: string, tarball: string): Record<string, string> {
  return {
    'package.json': jsonText(packageJson(name, tarball)),
    'tsconfig.json': jsonText(TSCONFIG),
    'src/index.ts': SOURCE,
    'test/index.test.js': TEST,
    '.gitignore': 'node_modules/\n.plugpen/\n/*.tgz\n',
    'README.md': readme(name),
  };
}

function packageJson(name: string, tarball: string): object {
  return {
    $schema: './node_modules/plugpen/dist/manifest.schema.json',
    name,
    version: '0.1.0',
    description: 'Greets, and counts its greetings.',
    keywords: [PLUGIN_KEYWORD],
    type: 'module',
    main: 'src/index.ts',
    files: ['src', 'tsconfig.json'],
    scripts: { test: 'tsc && node --test' },
    plugpen: {
      builds: 'node',
      actions: { greet: { title: 'Greet someone' } },
      settings: { type: 'object', properties: { greeting: { type: 'string', default: 'Hello' } } },
      permissions: { storage: true },
    },
    devDependencies: { plugpen: `file:${VENDOR}/${tarball}`, typescript: '^7.1.2' },
  };
}

function readme(name: string): string {
  return `# ${name}

A Plugpen plugin. Its manifest is the \`plugpen\` field of \`package.json\`.

\`\`\`sh
npm install
npm test              # checks the types, then tests it in the sandbox
npx plugpen dev       # swaps it in at each edit; meanwhile: npx plugpen run ${name} greet
npx plugpen validate
npx plugpen pack      # writes a tarball to install or publish
\`\`\`

\`${VENDOR}/\` holds the Plugpen that it is developed with. Commit it; it is not packed.
`;
}

export function jsonText(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
