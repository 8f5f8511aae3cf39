import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { createHost, type Host } from 'plugpen';
import { z } from 'zod';
import type { Config } from './config.ts';
import { decodeJson } from './decode.ts';
import { hooks } from './hooks.ts';
import { explain } from './messages.ts';

export type ReaderHost = Host<typeof hooks>;
export type Report = (message: string) => void;

interface Listed {
  name: string;
  folder: string;
  settings: Config['plugins'][string];
}

/** Runs `work` with just the plugins that the config lists. One that fails stops no other. */
export async function withPlugins<T>(
  config: Config,
  report: Report,
  work: (host: ReaderHost) => Promise<T>,
): Promise<T> {
  const listed = await listPlugins(config, report);
  const host = await createHost({
    dir: path.join(config.output, 'plugins'),
    hooks,
    background: false,
    // Some hooks carry a whole feed or page.
    limits: { valueMb: 16 },
    plugins: Object.fromEntries(listed.map(({ name, settings }) => [name, { settings }])),
    policy: { callers: { config: { can: ['*'], from: ['*'] } } },
  });
  host.on('pluginError', (error) => report(`${error.plugin ?? 'plugins'}: ${explain(error)}`));
  host.on('warning', ({ plugin, message }) => report(`${plugin}: ${message}`));
  host.on('log', ({ plugin, message }) => report(`${plugin}: ${message}`));
  try {
    await installListed(host, listed, config.timeoutSeconds, report);
    return await work(host);
  } finally {
    await host.close();
  }
}

async function listPlugins(config: Config, report: Report): Promise<Listed[]> {
  const listed: Listed[] = [];
  for (const [folder, settings] of Object.entries(config.plugins)) {
    try {
      const manifest = decodeJson(await readFile(path.join(folder, 'package.json')));
      const { name } = z.object({ name: z.string() }).parse(JSON.parse(manifest));
      listed.push({ name, folder, settings });
    } catch (error) {
      report(`Skipped the plugin in ${folder}: ${explain(error)}`);
    }
  }
  return listed;
}

async function installListed(
  host: ReaderHost,
  listed: Listed[],
  timeoutSeconds: number,
  report: Report,
): Promise<void> {
  const admin = host.as('config');
  const installed = new Set((await host.list()).map(({ name }) => name));
  for (const name of installed) {
    if (listed.some((plugin) => plugin.name === name)) continue;
    await admin.uninstall(name, { keepData: true });
  }
  for (const { name, folder } of listed) {
    // Listing a plugin in the config is the consent to what it asks for.
    const options = {
      approve: (): boolean => true,
      signal: AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000)),
    };
    const known = installed.has(name);
    try {
      await (known ? admin.update(folder, options) : admin.install(folder, options));
    } catch (error) {
      report(`${known ? 'Could not update' : 'Skipped'} ${name}: ${explain(error)}`);
    }
  }
}
