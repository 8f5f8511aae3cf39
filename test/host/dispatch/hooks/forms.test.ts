import { parse } from 'node:querystring';
import * as fc from 'fast-check';
import { loadPlugin } from 'plugpen/testing';
import { expect, test } from 'vitest';
import { fragmentSchema } from '../../../../host/dispatch/hooks/display.ts';
import { fieldName, parseFieldName } from '../../../../host/dispatch/hooks/field-names.ts';
import { valuesByPlugin } from '../../../../host/dispatch/hooks/form-values.ts';
import { hook } from '../../../../host/index.ts';
import { hookPlugin, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

const sanitised = (html: string, plugin?: string): any =>
  fragmentSchema('', plugin)['~standard'].validate(html);
const OFF = 'autocomplete="off"';

test.each([
  [
    '<input name=a required pattern=x maxlength=1 form=f dirname=d autofocus formaction=/x autocomplete=cc-number>',
    `<input type="text" name="plugpen__p__a" ${OFF} />`,
  ],
  [
    '<input type=SUBMIT><input type=image><input type=reset><input type=button><input type=file><input type=password>',
    '',
  ],
  ['<input type="submit ">', `<input type="text" ${OFF} />`],
  ['<form action=/x><button formaction=/x>a</button></form>', 'a'],
  ['<input type=email value=x>', `<input type="text" inputmode="email" value="x" ${OFF} />`],
  ['<input type=number min=2 max=1 step=3>', `<input type="number" ${OFF} step="any" />`],
  [
    '<input type=range min=5 max=1 step=.5>',
    `<input type="range" ${OFF} min="5" max="5" step="0.5" />`,
  ],
  [
    '<label for=action id=a>a</label><b id=a></b>',
    '<label for="plugpen__p__action">a</label><b></b>',
  ],
  [
    '<select><option value="" selected=no>a<b>b</b></select>',
    `<select ${OFF}><option value="" selected>ab</option></select>`,
  ],
  [
    '<textarea rows=9999></form>&lt;b>',
    `<textarea rows="100" ${OFF}>&lt;/form&gt;&lt;b&gt;</textarea>`,
  ],
  ['<p><option>a</option><legend>b</legend></p>', '<p>ab</p>'],
])('keeps of %s only what is harmless', async (given, expected) => {
  expect(await sanitised(given, 'p')).toEqual({ value: expected });
});

test('a hook that does not opt in keeps no control', async () => {
  const html = '<fieldset><label>a<input></label><select><option>b</select><textarea>c</textarea>';
  expect(await sanitised(html)).toEqual({ value: 'a' });
});

test('refuses more values than a server may take', async () => {
  expect((await sanitised('<input name=a>'.repeat(250), 'p')).issues).toBeUndefined();
  expect((await sanitised(`<select>${'<option>'.repeat(900)}`, 'p')).issues).toBeUndefined();
  for (const html of ['<input>'.repeat(251), `<select multiple>${'<option selected>'.repeat(250)}`])
    expect((await sanitised(html, 'p')).issues[0].message).toContain('at most 250');
});

test('refuses a name so long that one plugin could have the whole form refused', async () => {
  const select = (name: string) =>
    sanitised(`<select multiple name="${name}">${'<option selected>'.repeat(249)}`, 'p');
  expect((await select('é'.repeat(100))).issues).toBeUndefined();
  expect((await select('é'.repeat(900))).issues?.[0].message).toContain('names of at most 1000');
});

test('a name is one plain word, and gives back its plugin and field', async () => {
  const pieces = fc.constantFrom(...'a A _ __ _5f 5f - . [ ] @ / % é 😀 plugpen__ \n'.split(' '));
  const part = fc.string({ unit: pieces, minLength: 1 });
  const roundTrip = fc.property(part, part, (plugin, field) => {
    expect(fieldName(plugin, field)).toMatch(/^[\w-]+$/);
    expect(parseFieldName(fieldName(plugin, field))).toEqual({ plugin, field });
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 1000 });
});

test('reads each shape of form alike, and refuses what is no form', () => {
  const name = fieldName('p', 'a');
  const query = `to=ann&${name}=1&${name}=2`;
  const data = new FormData();
  data.append('upload', new Blob(['x']));
  for (const [key, value] of new URLSearchParams(query)) data.append(key, value);
  const parsed = [
    parse(query),
    { [name]: [1, 2] },
    { [name]: { 0: '1', 1: '2' }, constructor: 'x' },
  ];
  for (const form of [new URLSearchParams(query), data, ...parsed])
    expect([...valuesByPlugin(form)]).toEqual([
      [
        'p',
        [
          ['a', '1'],
          ['a', '2'],
        ],
      ],
    ]);

  const request = new Request('http://example.com');
  for (const wrong of [undefined, query, Buffer.from(query), request, Promise.resolve(data)])
    expect(() => valuesByPlugin(wrong as never)).toThrow('must be a URLSearchParams');
  for (const wrong of [new Blob(['x']), { b: '1' }])
    expect(() => valuesByPlugin({ [name]: wrong })).toThrow('is not text');
  for (const large of ['x'.repeat(1_000_000), Array(10_001).fill('')])
    expect(() => valuesByPlugin({ [name]: large })).toThrow('more than 10000 values');
});

test('each handler has only its own values, at every place and only in that call', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.around() } });
  const note = '(text, ctx) => `${text}(${ctx.form})`';
  await add(hookPlugin('a', `{ before: ${note}, after: ${note} }`, { at: ['before', 'after'] }));
  await add(hookPlugin('a__b', note));
  await add(hookPlugin('none', note));
  const form = { secret: 's', [fieldName('a', 'b__c')]: '1', [fieldName('a__b', 'c')]: '2' };
  for (const scope of [host, host, host.forUser('ann')])
    expect(await scope.withForm(form).call('h', '', String)).toBe('(b__c=1)(c=2)()(b__c=1)');
  expect(await host.call('h', '', String)).toBe('(undefined)'.repeat(4));
});

test('the testing kit takes values under the names that the plugin wrote', async () => {
  const files = hookPlugin('p', '(_, ctx) => [ctx.user?.id, ctx.form.getAll("a[]")]');
  await using plugin = await loadPlugin(writeFolder(files));
  const values = new URLSearchParams('a[]=1&a[]=2');
  expect(await plugin.withForm(values).call('h')).toEqual([undefined, ['1', '2']]);
  expect(await plugin.forUser('ann').withForm({ 'a[]': 'x' }).call('h')).toEqual(['ann', ['x']]);
});
