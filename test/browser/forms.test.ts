import { once } from 'node:events';
import express from 'express';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { fragmentSchema } from '../../host/dispatch/hooks/display.ts';
import { hook } from '../../host/index.ts';
import { openBrowser } from '../support/browser.ts';
import { plugin, startHost } from '../support/host.ts';

const FIELDS = `<fieldset><legend>Options</legend>
  <label for="to">Note of NAME</label><input id="to" name="to" required>
  <input type="radio" name="level" value="low" checked>
  <label><input type="radio" name="level" value="high">High for NAME</label>
  <select name="tags[]" multiple><option selected>x<option selected value="">y<option>z</select>
  <textarea name="a.b[__proto__]">é &lt;</textarea>
  <input type="email" name="action" value="no address" formaction="/other">
  <input type="submit" name="submit"><button formaction="/other">Go</button>
</fieldset>`;

test('a form in Express takes each plugin its own values, and the application its own', async () => {
  const { host, add } = await startHost({
    hooks: { compose: hook.display({ form: true }), send: hook.collect() },
  });
  for (const name of ['@acme/a.b', 'acme']) {
    const html = JSON.stringify(FIELDS.replaceAll('NAME', name));
    const hooks = `{ compose: () => ${html}, send: (_, ctx) => [...ctx.form] }`;
    await add(plugin(name, `{ hooks: ${hooks} }`, { hooks: { compose: {}, send: {} } }));
  }
  const app = express();
  app.get('/', async (_request, response) => {
    response.send(`<!doctype html><form method="post" action="/send">
      <div>${await host.call('compose')}</div>
      <input id="to" name="to" value="ann"><button>Send</button></form>`);
  });
  app.post('/send', express.urlencoded({ extended: true }), async ({ body }, response) => {
    response.json({ to: body.to, plugins: await host.withForm(body).call('send') });
  });
  const server = app.listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');

  const page = await openBrowser();
  await page.goto(`http://127.0.0.1:${(server.address() as any).port}/`);
  await page.getByLabel('Note of acme').fill('mine');
  await page.getByLabel('High for acme').check();
  const sent = page.waitForResponse('**/send');
  await page.getByRole('button').click();
  const entries = (to: string, level: string) => [
    ['to', to],
    ['level', level],
    ['tags[]', 'x'],
    ['tags[]', ''],
    ['a.b[__proto__]', 'é <'],
    ['action', 'no address'],
  ];
  expect(await (await sent).json()).toEqual({
    to: 'ann',
    plugins: [entries('', 'low'), entries('mine', 'high')],
  });
});

test('no fragment makes the form invalid, leaves its container or keeps a foreign name', async () => {
  const tags =
    'select option optgroup textarea datalist label fieldset legend form button div p li ul a table tr td svg iframe';
  const types =
    'text email url number range date time week month datetime-local color radio submit image';
  const number = fc.constantFrom(
    '',
    '-1',
    '0',
    '0.3',
    '7',
    '1e400',
    '999999999.000001',
    '10:00:01',
    '2020-01-01',
  );
  const input = fc
    .tuple(fc.constantFrom(...types.split(' ')), number, number, number, number)
    .map(
      ([type, value, min, max, step]) =>
        `<input name=action type=${type} value="${value}" min="${min}" max="${max}" step="${step}" required>`,
    );
  const tag = fc.constantFrom(
    ...tags
      .split(' ')
      .flatMap((name) => [`<${name} name=to id=to required>`, `</${name}>`, `<${name}/>`]),
  );
  const soups = await fc.sample(fc.array(fc.oneof(input, tag), { size: 'medium' }), {
    seed: 1,
    numRuns: 1000,
  });
  const { validate } = fragmentSchema('', 'p')['~standard'];
  const fragments = await Promise.all(
    soups.map(async (parts) => ((await validate(parts.join(''))) as any).value),
  );

  expect(fragments.filter((html) => html.includes('<input')).length).toBeGreaterThan(500);

  const page = await openBrowser();
  const faulty = await page.evaluate(`${JSON.stringify(fragments)}.filter((html) => {
    document.body.innerHTML = '<form><div>' + html + '</div><button id="own"></button></form>';
    const [form] = document.forms;
    const named = [...form.querySelectorAll('div [name], div [id]')];
    return !form.checkValidity() || form.children.length !== 2 || form.lastChild.id !== 'own' ||
      [...form.elements].some((it) => it.id !== 'own' && /submit|image/.test(it.type)) ||
      named.some((it) => [it.name, it.id].some((name) => name && !name.startsWith('plugpen__p__')));
  })`);
  expect(faulty).toEqual([]);
});
