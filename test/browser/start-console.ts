import { onTestFinished } from 'vitest';
import { createHandler, toNodeListener } from '../../host/server/index.ts';
import { startAdvisingRegistry } from '../support/advising-registry.ts';
import { openBrowser } from '../support/browser.ts';
import { startHost } from '../support/host.ts';
import { startServer } from '../support/server.ts';
import { startVerdaccio } from '../support/verdaccio.ts';

/** A real registry. `front` stands before it, and has advisories. */
export async function startRegistries() {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  return { registry, front: await startAdvisingRegistry(registry) };
}

/** A registry, a host with its console below a base path, and a browser signed in as `caller`. */
export async function startConsole({ caller = 'admin', registries, policy, ...options }: any = {}) {
  const { registry, front }: Awaited<ReturnType<typeof startRegistries>> =
    registries ?? (await startRegistries());
  const callers = {
    admin: { can: ['*'], from: ['*'] },
    viewer: { can: ['view'] },
    scout: { can: ['view', 'search', 'advisories'] },
  };
  const started = await startHost({
    ...options,
    policy: { registries: [{ url: front.url }], callers, ...policy },
  });
  const server = await startServer(
    toNodeListener(createHandler(started.host, { basePath: '/admin' })),
  );
  const url = `${server.url}/admin/`;
  const credential = await started.admin.createToken(caller);

  const page = await openBrowser();
  page.setDefaultTimeout(20_000);
  const crashes: Error[] = [];
  page.on('pageerror', (error) => crashes.push(error));
  await page.goto(`${url}#token=${credential.token}`);
  await page.getByText('live', { exact: true }).waitFor();

  const press = (name: string) => page.getByRole('button', { name, exact: true }).last().click();
  const follow = (name: string) => page.getByRole('link', { name, exact: true }).click();
  const see = (text: string | RegExp) =>
    page
      .getByText(text)
      .first()
      .waitFor()
      .catch(async (cause) => {
        throw new Error(`No "${text}" in:\n${await page.locator('body').innerText()}`, { cause });
      });
  async function review(spec: string) {
    await press('Install a plugin');
    await page.getByLabel('Package').fill(spec);
    await page.keyboard.press('Enter');
  }
  return {
    ...started,
    registry,
    front,
    url,
    credential,
    page,
    crashes,
    press,
    follow,
    see,
    review,
  };
}
