import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { createHost, PlugpenError } from '../../host/index.ts';
import { type Files, packageFiles, tempDir, writeFolder } from './packages.ts';

export const approve = () => true;

/** A host that closes with the test. `add` installs a package from a folder, as `admin`. */
export async function startHost({ policy, dir = tempDir(), ...options }: any = {}) {
  const host = await createHost<any>({
    dir,
    // No registry is approved unless a test names its own.
    policy: { registries: [], callers: { admin: { can: ['*'], from: ['*'] } }, ...policy },
    ...options,
  });
  onTestFinished(() => host.close());
  const admin = host.as('admin');
  const errors: PlugpenError[] = [];
  const logs: string[] = [];
  host.on('pluginError', (error) => errors.push(error));
  host.on('log', ({ message }) => logs.push(message));
  const add = (files: Files) => admin.install(writeFolder(files), { approve });
  return { host, admin, dir: dir as string, add, errors, logs };
}

/** A plugin whose default export is `definition`. `top` is code before it; other fields go to package.json. */
export function plugin(
  name: string,
  definition: string,
  plugpen = {},
  { top = '', ...fields }: any = {},
) {
  return packageFiles(
    { name, plugpen, ...fields },
    { 'index.js': `${top}\nexport default ${definition};` },
  );
}

/** A plugin with storage and one action, `go`, whose body sees `input` and `ctx`. */
export function actionPlugin(
  name: string,
  body: string,
  { plugpen, more = '', ...fields }: any = {},
) {
  const definition = `{ actions: { async go(input, ctx) { ${body} } }, ${more} }`;
  return plugin(
    name,
    definition,
    { actions: { go: {} }, permissions: { storage: true }, ...plugpen },
    fields,
  );
}

/** A plugin with storage and a handler for the hook `h`. */
export function hookPlugin(name: string, handler: string, connection = {}) {
  return plugin(name, `{ hooks: { h: ${handler} } }`, {
    hooks: { h: connection },
    permissions: { storage: true },
  });
}

/** Starts a host with one plugin, `p`, and gives a function that runs its action. */
export async function startAction(body: string, options = {}, fields = {}) {
  const started = await startHost(options);
  await started.add(actionPlugin('p', body, fields));
  return { ...started, go: (input?: unknown): Promise<any> => started.host.run('p', 'go', input) };
}

/** The `PlugpenError` that a promise rejects with. */
export async function failure(promise: Promise<unknown>): Promise<PlugpenError> {
  const error = await promise.then(
    (value) => ({ succeededWith: value }),
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(PlugpenError);
  return error;
}

export function filesUnder(dir: string) {
  return readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .map((name) => path.join(dir, name))
    .filter((file) => statSync(file).isFile());
}

export function filesHolding(dir: string, text: string) {
  return filesUnder(dir).filter((file) => readFileSync(file).includes(text));
}
