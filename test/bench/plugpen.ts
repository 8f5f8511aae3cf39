/** Plugpen as built, through its public API. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createHost, hook } from 'plugpen';
import { type Contender, SOURCES } from './work.ts';

const scratch = mkdtempSync(path.join(tmpdir(), 'plugpen-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const HOOKS = Object.fromEntries(
  Array.from({ length: 100 }, (_, index) => [`h${index}`, hook.filter<any>({ onError: 'fail' })]),
);

export function folder(files: Record<string, string> = {}) {
  const dir = mkdtempSync(path.join(scratch, 'f'));
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(dir, name), text);
  return dir;
}

export async function openHost(options: any = {}) {
  const policy = { callers: { admin: { can: ['*'], from: ['*'] } } };
  const host = await createHost<typeof HOOKS>({ dir: folder(), hooks: HOOKS, policy, ...options });
  const install = (name: string, source: string, plugpen: object, more = {}) => {
    const manifest = JSON.stringify({ name, version: '1.0.0', plugpen, ...more });
    return host
      .as('admin')
      .install(folder({ 'package.json': manifest, 'index.js': source }), { approve: () => true });
  };
  const addFilter = (name: string, on: string, handler: string) =>
    install(name, `export default { hooks: { ${on}: ${handler} } };`, {
      hooks: { [on]: {} },
      permissions: { storage: true },
    });
  return { host, install, addFilter };
}

export async function plugpen(name: string, options = {}): Promise<Contender> {
  const { host, addFilter } = await openHost(options);
  let hooks = 0;
  return {
    name,
    passesBytes: true,
    async prepare(kind, count) {
      const on = `h${hooks++}`;
      for (let index = 0; index < count; index++)
        await addFilter(`${on}-${index}`, on, SOURCES[kind]);
      return (value) => host.call(on, value);
    },
    pids: async () => [...new Set((await host.stats()).flatMap(({ pid }) => pid ?? []))],
    close: () => host.close(),
  };
}
