import { expect, test } from 'vitest';
import { approve, plugin } from '../support/host.ts';
import { writeFolder } from '../support/packages.ts';
import { startConsole } from './start-console.ts';

const properties = {
  word: { type: 'string', default: 'Hello' },
  letter: { type: 'string', default: 'Dear\nyou' },
  times: { type: 'number', default: 1 },
  loud: { type: 'boolean' },
  tone: { enum: ['dry', 'warm'] },
  tags: { type: 'array' },
  retry: { properties: { after: { type: 'number' }, tries: { type: 'number' } } },
  other: { type: 'string', default: 'old' },
};
const forms = (version = '1.0.0', more = {}) =>
  plugin(
    'forms',
    `{ actions: { greet: ({ to }) => 'Hi, ' + to, idle() {} } }`,
    {
      settings: { properties: { ...properties, ...more } },
      actions: { greet: { input: { properties: { to: { type: 'string' } } } }, idle: {} },
      secrets: {
        key: { host: 'api.example.com', header: 'x-key' },
        spare: { host: 'api.example.com', header: 'x-spare' },
      },
      permissions: { network: ['api.example.com'] },
    },
    { version },
  );

async function openForms() {
  const started = await startConsole({ secretKey: 'k3'.repeat(32) });
  const { page, add, follow } = started;
  await add(forms());
  await follow('forms');
  return {
    ...started,
    field: (label: string) => page.getByLabel(label, { exact: true }),
    badge: (state: string) => page.locator('.heading .badge', { hasText: state }).waitFor(),
  };
}

test('keeps what was typed, the focus and the caret, while the rest follows the host', async () => {
  const { page, host, admin, crashes, press, see, field, badge } = await openForms();
  await page.getByText('greet', { exact: true }).click();
  await field('to').fill('you');
  await press('Run');
  await see('Hi, you');
  const typed = { letter: 'a\nb', tags: '["half', after: '2', key: 'a-long-secret', word: 'Ahy' };
  await field('loud').check();
  await field('tone').selectOption('warm');
  await field('times').fill('');
  await page.keyboard.type('1e');
  for (const [label, text] of Object.entries(typed)) await field(label).fill(text);
  await page.keyboard.press('ArrowLeft');

  await admin.configure('forms', { word: 'Theirs', other: 'new', retry: { tries: 3 } });
  await admin.setSecret('forms', 'spare', 'another-long-secret');
  await admin.update(writeFolder(forms('1.1.0', { added: { type: 'string' } })), { approve });
  await admin.disable('forms');
  await badge('disabled');
  await see('Delete secret');
  await page.keyboard.type('o');
  const expected = { ...typed, word: 'Ahoy', to: 'you', other: 'new', tries: '3', added: '' };
  for (const [label, text] of Object.entries(expected))
    expect([label, await field(label).inputValue()]).toEqual([label, text]);
  await see('Hi, you');

  await field('times').press('End');
  await page.keyboard.type('2');
  await field('tags').fill('["whole"]');
  await press('Save settings');
  await see('Settings saved.');
  expect((await host.info('forms')).settings).toEqual({
    word: 'Ahoy',
    letter: 'a\nb',
    times: 100,
    loud: true,
    tone: 'warm',
    tags: ['whole'],
    retry: { after: 2, tries: 3 },
    other: 'new',
  });
  expect(await field('key').inputValue()).toBe(typed.key);

  // A field that was saved follows the host again, even with the caret in it.
  await field('word').press('Home');
  await admin.configure('forms', { word: 'ello' });
  await admin.enable('forms');
  await badge('enabled');
  await page.keyboard.type('H');
  await field('key').press('Enter');
  await see('Secret saved.');
  expect([await field('key').inputValue(), await field('word').inputValue()]).toEqual([
    '',
    'Hello',
  ]);
  await press('Reset to defaults');
  await expect.poll(() => field('times').inputValue()).toBe('1');
  expect(crashes).toEqual([]);
});

test('saves only its own edits from JSON, and keeps them through a failed reload', async () => {
  const { page, host, admin, crashes, press, see, field, badge } = await openForms();
  await field('word').fill('Ahoy');
  await page.getByRole('region', { name: 'Settings' }).getByText('Edit as JSON').click();
  const json = field('Settings as JSON');
  const text = (await json.inputValue()).replace('"times": 1', '"times": 5');
  await json.fill(text);

  await page.route('**/api/plugins/forms', (request) => request.abort(), { times: 1 });
  await admin.disable('forms');
  await see('What follows may be out of date.');
  expect(await page.locator('.heading .badge').isVisible()).toBe(false);
  await admin.configure('forms', { other: 'new', loud: true });
  await admin.enable('forms');
  await badge('enabled');
  expect(await json.inputValue()).toBe(text);
  await press('Save settings');
  await see('Settings saved.');
  expect((await host.info('forms')).settings).toMatchObject({
    word: 'Ahoy',
    times: 5,
    other: 'new',
    loud: true,
  });
  expect(crashes).toEqual([]);
});

test('leaves a dialog as it is, and updates the view behind it', async () => {
  const { page, admin, press, follow, field, badge } = await openForms();
  await press('Uninstall');
  await page.getByLabel('Keep its data').check();
  await admin.disable('forms');
  await badge('disabled');
  expect(await page.getByLabel('Keep its data').isChecked()).toBe(true);
  await press('Cancel');

  await follow('Plugins');
  await press('Install a plugin');
  await page.keyboard.type('gree');
  await admin.enable('forms');
  await badge('enabled');
  await page.keyboard.type('ter');
  expect(await field('Package').inputValue()).toBe('greeter');
});

test('says that a plugin was uninstalled elsewhere, and has the input when it is back', async () => {
  const { admin, add, see, field, badge } = await openForms();
  await field('word').fill('Ahoy');
  await admin.uninstall('forms');
  await see('forms was uninstalled.');
  await add(forms());
  await badge('enabled');
  expect(await field('word').inputValue()).toBe('Ahoy');
  expect((await admin.audit()).filter(({ outcome }) => outcome !== 'done')).toEqual([]);
});
