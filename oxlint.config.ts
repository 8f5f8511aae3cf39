import { defineConfig, type OxlintOverride } from 'oxlint';

/** The folders of host/, top first. Each imports only those after it. */
const SURFACES = ['cli', 'server', 'testing', 'authoring'];
const BELOW_FACADE = [
  'monitor',
  'manage',
  'capabilities',
  'dispatch',
  'catalog',
  'sandbox',
  'network',
  'store',
  'ground',
];
const LAYERS = [...SURFACES, ...BELOW_FACADE];

type Ban = { message: string } & ({ regex: string } | { group: string[] });

const ADDON: Ban = {
  regex: '^isolated-vm(/|$)',
  message: 'Only host/runner/ may load isolated-vm.',
};
const OWN_NAME: Ban = {
  regex: '^plugpen(/|$)',
  message: 'Inside the package, import by relative path.',
};
const FACADE: Ban = {
  regex: '^(\\.\\./)+(index|host|assemble|public-options)\\.ts$',
  message: 'Only the surfaces import the facade.',
};
const OUTSIDE = ['plugins', 'examples', 'scripts', 'test', 'dist'];
const IN_HOST = [OWN_NAME, folders(OUTSIDE, 'host/ imports only sdk/ and registry/.')];
const OWN_FOLDER: Ban = {
  regex: '^(\\.\\./){2,}',
  message: 'A plugin imports no file outside its own folder.',
};
const PUBLIC_ONLY: Ban = {
  group: ['plugpen/**', '!plugpen/sdk', '!plugpen/testing', '!plugpen/server'],
  message: 'Import only public entry points.',
};
const RUNNER = folders(['runner'], 'The runner is another process. Talk to it over the wire.');

export default defineConfig({
  plugins: ['typescript', 'import', 'unicorn', 'oxc'],
  categories: { correctness: 'error' },
  rules: {
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'import/no-self-import': 'error',
    'typescript/no-explicit-any': 'error',
    'typescript/explicit-function-return-type': ['error', { allowExpressions: true }],
    'no-restricted-imports': ['error', { patterns: [ADDON] }],
  },
  overrides: [
    forbid(
      'sdk/**',
      ADDON,
      OWN_NAME,
      folders(['registry', 'host', ...OUTSIDE], 'sdk/ imports nothing of ours.'),
    ),
    { files: ['sdk/**'], rules: { 'import/no-nodejs-modules': 'error' } },
    { files: ['sdk/platform/node/**'], rules: { 'import/no-nodejs-modules': 'off' } },
    forbid(
      'registry/**',
      ADDON,
      OWN_NAME,
      folders(['host', ...OUTSIDE], 'registry/ imports only sdk/.'),
    ),

    // A new folder may import no other until it has its place in the layers.
    forbid(
      'host/*/**',
      ADDON,
      ...IN_HOST,
      FACADE,
      RUNNER,
      folders(LAYERS, 'Give this folder a layer.'),
    ),
    forbid(
      'host/*',
      ADDON,
      ...IN_HOST,
      RUNNER,
      folders(SURFACES, 'The facade imports no surface.'),
    ),
    ...LAYERS.map((layer, at) =>
      forbid(
        `host/${layer}/**`,
        ADDON,
        ...IN_HOST,
        RUNNER,
        ...(at > 0
          ? [folders(LAYERS.slice(0, at), `host/${layer}/ imports only the layers below it.`)]
          : []),
        ...(BELOW_FACADE.includes(layer) ? [FACADE] : []),
      ),
    ),
    forbid(
      'host/runner/**',
      OWN_NAME,
      FACADE,
      {
        ...folders([...LAYERS.filter((layer) => layer !== 'sandbox'), 'registry', ...OUTSIDE], ''),
        message: 'The runner is not trusted. It imports only sdk/ and host/sandbox/wire/.',
      },
      {
        group: ['../**/sandbox/**', '!../**/sandbox/wire', '!../**/sandbox/wire/**'],
        message: 'Of host/sandbox/, the runner imports only wire/.',
      },
    ),
    forbid('host/sandbox/wire/**', ADDON, OWN_NAME, {
      group: ['../**', '!../..', '!../../..', '!../../../sdk', '!../../../sdk/**'],
      message: 'The runner loads the wire format too, so that imports only sdk/.',
    }),

    forbid('plugins/**', ADDON, OWN_FOLDER, {
      group: ['plugpen', 'plugpen/**', '!plugpen/sdk'],
      message: 'Of Plugpen, a plugin imports only plugpen/sdk.',
    }),
    forbid('plugins/*/test/**', ADDON, OWN_FOLDER, PUBLIC_ONLY),
    forbid(
      'examples/**',
      ADDON,
      PUBLIC_ONLY,
      folders(
        ['sdk', 'registry', 'host', 'plugins', 'scripts', 'test', 'dist'],
        PUBLIC_ONLY.message,
      ),
    ),
    {
      files: ['test/**', 'plugins/*/test/**'],
      rules: {
        'typescript/no-explicit-any': 'off',
        'typescript/explicit-function-return-type': 'off',
      },
    },
    { files: ['**/*.{js,mjs,cjs}'], rules: { 'typescript/explicit-function-return-type': 'off' } },
  ],
});

/** The last override that matches a file replaces the earlier ones. */
function forbid(files: string, ...patterns: Ban[]): OxlintOverride {
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

function folders(names: string[], message: string): Ban {
  return { regex: `^(\\.\\.?/)+(${names.join('|')})/`, message };
}
