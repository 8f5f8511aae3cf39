import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { advisory, BULK } from '../support/advising-registry.ts';
import { approve, plugin, startHost } from '../support/host.ts';
import { packageFiles } from '../support/packages.ts';
import { startConsole, startRegistries } from './start-console.ts';

const SEARCH = '/-/v1/search';
const MARKUP = '<img src=x onerror="window.ran=1"><script>window.ran=1</script>';
const keywords = ['plugpen-plugin'];

const leaf = (version: string, more = {}) =>
  packageFiles({ name: 'leaf', version, ...more }, { 'index.js': '' });
const notes = () =>
  plugin('notes', '{}', {}, { top: `import 'leaf';`, dependencies: { leaf: '^1' }, keywords });
const hits = (...found: object[]) =>
  JSON.stringify({
    objects: found.map((one) => ({ package: { version: '1.0.0', keywords, ...one } })),
  });

async function expectOnlyText(page: any) {
  expect(await page.locator('body script, [onerror], a[href^=javascript]').count()).toBe(0);
  expect(await page.evaluate('window.ran')).toBeUndefined();
}

test('browses a registry, and installs and updates from it', async () => {
  const { page, host, registry, crashes, press, follow, see } = await startConsole();
  await registry.publish(plugin('clock', '{}', {}, { keywords, description: MARKUP }));
  await registry.publish(plugin('weather', '{}', {}, { keywords }));
  await follow('Browse');
  await see('weather');
  await page.getByLabel('Search').fill('clock');
  await page.getByRole('article', { name: 'weather' }).waitFor({ state: 'detached' });
  await see(MARKUP);
  await press('Install: clock');
  await see('It asks for no permissions.');
  expect(await host.list()).toEqual([]);
  await press('Approve');
  await see('1.0.0 is installed');
  expect(await page.getByRole('article').getByRole('button').count()).toBe(0);
  expect(await page.getByLabel('Search').inputValue()).toBe('clock');

  await registry.publish(plugin('clock', '{}', {}, { keywords, version: '2.0.0' }));
  await page.getByLabel('Search').press('Enter');
  await press('Update to 2.0.0: clock');
  await press('Approve');
  await see('2.0.0 is installed');
  await expectOnlyText(page);
  expect(crashes).toEqual([]);
});

test('shows the latest search only, and a failure as a failure', async () => {
  const { page, front, add, follow, see } = await startConsole();
  await page.setViewportSize({ width: 360, height: 700 });
  await add(plugin('ahead', '{}', {}, { version: '1.10.0' }));
  const slow = Promise.withResolvers<any>();
  const wide = { name: 'w'.repeat(200), description: 'W'.repeat(5000) };
  front.answers.set(SEARCH, (response, { url }) => {
    if (url.includes('slow')) slow.resolve(response);
    else if (url.includes('quick')) response.end(hits({ name: 'ahead', version: '1.9.0' }, wide));
    else response.writeHead(404).end();
  });
  await follow('Browse');
  await see('No registry could be searched.');
  await page.getByLabel('Search').fill('slow');
  const late = await slow.promise;
  await page.getByLabel('Search').fill('quick');
  await see('1.10.0 is installed');
  late.end(hits({ name: 'stale' }));
  await page.waitForTimeout(300);
  expect(await page.getByRole('article').count()).toBe(2);
  expect(await page.getByRole('article').getByRole('button').allTextContents()).toEqual([
    'Install',
  ]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

test('leads from an advisory to a clean update, and admits what it could not check', async () => {
  const { page, admin, registry, front, crashes, press, follow, see, review } =
    await startConsole();
  await registry.publish(leaf('1.0.0', { deprecated: MARKUP }));
  await registry.publish(notes());
  front.advisories.leaf = [
    advisory('<1.0.1', 'low', { id: 2, title: MARKUP, url: 'javascript:window.ran=1' }),
    advisory('<1.0.1', 'critical'),
  ];
  await review('notes');
  await see(`leaf@1.0.0 is deprecated: ${MARKUP}`);
  await see('leaf@1.0.0 has an advisory of critical severity');
  await see(MARKUP);
  await expectOnlyText(page);
  await press('Approve');
  await see('Installed notes');

  await follow('Advisories');
  await see('notes@1.0.0 › leaf@1.0.0');
  await see(MARKUP);
  await expectOnlyText(page);
  expect(await page.locator('main .badge').allTextContents()).toEqual(['critical', 'low']);
  expect(await page.getByRole('link', { name: 'Steals tokens' }).getAttribute('href')).toBe(
    'https://advisories.example.com/1',
  );
  await press('Update: notes');
  await see('notes@1.0.0 is up to date.');
  await see('leaf@1.0.0 has an advisory of critical severity');
  await press('Close');
  await registry.publish(leaf('1.0.1'));
  await press('Update: notes');
  await press('Approve');
  await see('No advisory is known');
  expect(await admin.why('leaf')).toMatchObject([{ version: '1.0.1' }]);

  front.answers.set(BULK, (response) => response.writeHead(404).end());
  await press('Check again');
  await see('This report is incomplete.');
  expect(await page.getByText('No advisory is known').count()).toBe(0);
  await follow('Plugins');
  await registry.publish(plugin('clock', '{}'));
  await review('clock');
  await see('Not checked for advisories');
  expect(crashes).toEqual([]);
});

test('says why a denied plugin is inactive, who holds the package, and gives the SBOM', async () => {
  const registries = await startRegistries();
  await registries.registry.publish(leaf('1.0.0'));
  await registries.registry.publish(notes());
  const before = await startHost({ policy: { registries: [{ url: registries.front.url }] } });
  await before.admin.install('notes', { approve });
  await before.host.close();
  const { page, press, follow, see } = await startConsole({
    registries,
    dir: before.dir,
    policy: { deny: ['leaf@1.0.0'] },
  });
  const reason = /Not running: leaf@1.0.0 is denied .* \(notes@1.0.0 > leaf@1.0.0\)/;
  await see(reason);

  await follow('Packages');
  await page.getByLabel('Package', { exact: true }).fill('leaf@>1');
  await press('Find');
  await see('No plugin holds leaf@>1.');
  await page.getByLabel('Package', { exact: true }).fill('leaf');
  await press('Find');
  await see('notes@1.0.0 › leaf@1.0.0');
  const download = page.waitForEvent('download');
  await press('Download the SBOM');
  const sbom = readFileSync(await (await download).path(), 'utf8');
  expect(JSON.parse(sbom).bomFormat).toBe('CycloneDX');
  expect(sbom).toContain('pkg:npm/leaf@1.0.0');

  await follow('Doctor');
  await see('The store answers.');
  await see('"notes" may not run');
  await follow('Plugins');
  await follow('notes');
  await see('Permissions');
  await see(reason);
  await registries.registry.publish(leaf('1.0.1'));
  await press('Update');
  await press('Review');
  await press('Approve');
  await page.getByText(reason).waitFor({ state: 'detached' });
  await page.getByText('enabled', { exact: true }).waitFor();
});

test('offers only the views and buttons that the caller has rights for', async () => {
  const { page, url, front, follow, see } = await startConsole({ caller: 'scout' });
  front.answers.set(SEARCH, (response) => response.end(hits({ name: 'clock' })));
  const sections = await page.getByRole('navigation').getByRole('link').allTextContents();
  expect(sections.join(' ')).toBe('Plugins Browse Advisories Menus Jobs Activity Doctor');
  await follow('Browse');
  await see('clock');
  expect(await page.getByRole('button').allTextContents()).toEqual(['Sign out']);
  await follow('Doctor');
  await see('The store answers.');
  expect(await page.getByRole('table').count()).toBe(1);
  expect(await page.getByRole('alert').count()).toBe(0);
  await page.goto(`${url}#/packages`);
  await see('No plugins are installed.');
});
