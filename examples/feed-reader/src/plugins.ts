import path from 'node:path';
import { createHost, type Host } from 'plugpen';
import type { Config } from './config.ts';
import { hooks } from './hooks.ts';
import { explain } from './messages.ts';

export type ReaderHost = Host<typeof hooks>;
export type Report = (message: string) => void;

/** Runs `work` with just the plugins that the config lists. One that fails stops no other. */
export async function withPlugins<T>(
  config: Config,
  report: Report,
  work: (host: ReaderHost) => Promise<T>,
): Promise<T> {
  const host = await createHost({
    dir: path.join(config.output, 'plugins'),
    hooks,
    background: false,
    // Some hooks carry a whole feed or page.
    limits: { valueMb: 16 },
    policy: { callers: { config: { can: ['*'], from: ['*'] } } },
  });
  host.on('pluginError', (error) => report(`${error.plugin ?? 'plugins'}: ${explain(error)}`));
  host.on('warning', ({ plugin, message }) => report(`${plugin}: ${message}`));
  host.on('log', ({ plugin, message }) => report(`${plugin}: ${message}`));
  try {
    await ensureListed(host, config, report);
    return await work(host);
  } finally {
    await host.close();
  }
}

async function ensureListed(host: ReaderHost, config: Config, report: Report): Promise<void> {
  const admin = host.as('config');
  for (const [folder, settings] of Object.entries(config.plugins)) {
    const signal = AbortSignal.timeout(Math.ceil(config.timeoutSeconds * 1000));
    // Listing a plugin in the config is the consent to what it asks for.
    await admin
      .ensure(folder, { settings, signal, approve: () => true })
      .catch((error: unknown) =>
        report(`Could not set up the plugin in ${folder}: ${explain(error)}`),
      );
  }
  for (const { name } of await host.list()) {
    const { origin } = await host.info(name);
    if (origin.kind === 'path' && !Object.hasOwn(config.plugins, origin.path))
      await admin.uninstall(name, { keepData: true });
  }
}
