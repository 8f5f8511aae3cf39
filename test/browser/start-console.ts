import { onTestFinished } from 'vitest';
import { createHandler, toNodeListener } from '../../host/server/index.ts';
import { openBrowser } from '../support/browser.ts';
import { startHost } from '../support/host.ts';
import { startServer } from '../support/server.ts';
import { startVerdaccio } from '../support/verdaccio.ts';

/** A registry, a host with its console below a base path, and a browser signed in as `caller`. */
export async function startConsole({ caller = 'admin', ...options }: any = {}) {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  const callers = { admin: { can: ['*'], from: ['*'] }, viewer: { can: ['view'] } };
  const started = await startHost({
    ...options,
    policy: { registries: [{ url: registry.url }], callers },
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
  return { ...started, registry, url, credential, page, crashes, press, follow, see, review };
}
