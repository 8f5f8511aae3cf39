import { expect, test } from 'vitest';
import { plugin } from '../support/host.ts';
import { startConsole } from './start-console.ts';

test('actions stand under their groups, with the descriptions as text', async () => {
  const { page, add, follow, see } = await startConsole();
  const actions = {
    dim: { title: 'Dim', group: ['Rooms', 'Lights'] },
    leave: {},
    plan: { group: ['Rooms'] },
  };
  const actionGroups = [{ group: ['Rooms', 'Lights'], description: '<b>Lamps</b>' }];
  await add(
    plugin('home', '{ actions: { dim() {}, leave() {}, plan() {} } }', { actions, actionGroups }),
  );
  await follow('home');
  await see('<b>Lamps</b>');
  const card = page.getByRole('region', { name: 'Actions' });
  expect((await card.innerText()).split(/\n+/).join('|')).toBe(
    'Actions|leave|Rooms|plan|Rooms › Lights|<b>Lamps</b>|Dim',
  );
});
