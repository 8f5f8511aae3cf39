import { expect, test } from 'vitest';
import { parseManifest } from '../../../sdk/manifest/manifest.ts';
import { plugpen } from '../../support/cli.ts';
import { plugin } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';

const actions = {
  dim: { group: ['Rooms', 'Lights'] },
  park: { group: ['Garage', 'Lights'] },
  plan: { group: ['Rooms'] },
};

test('each group is listed with its own description', async () => {
  const actionGroups = [
    { group: ['Rooms'], description: 'Indoors\u001b[2J' },
    { group: ['Rooms', 'Lights'], description: 'Lamps' },
  ];
  const code = '{ actions: { dim() {}, park() {}, plan() {} } }';
  const cwd = tempDir();
  await plugpen(cwd, ['install', writeFolder(plugin('home', code, { actions, actionGroups }))]);
  expect((await plugpen(cwd, ['actions'])).stdout.split('\n')).toEqual([
    'home',
    '  Rooms/     Indoors?[2J',
    '    plan',
    '    Lights/  Lamps',
    '      dim',
    '  Garage/',
    '    Lights/',
    '      park',
    '',
  ]);
});

test.each([[[['Lights']]], [[[]]], [[['Rooms'], ['Rooms']]]])(
  'descriptions of %j are refused',
  (groups) => {
    const actionGroups = groups.map((group) => ({ group, description: 'x' }));
    expect(() =>
      parseManifest({ name: 'p', version: '1.0.0', plugpen: { actions, actionGroups } }),
    ).toThrow('expected a group of its actions');
  },
);
