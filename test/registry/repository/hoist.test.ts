import { expect, test } from 'vitest';
import { Budget } from '../../../registry/policy/budget.ts';
import { declaredIn } from '../../../registry/repository/declared.ts';
import { hoistNeeds } from '../../../registry/repository/hoist.ts';
import { readProject } from '../../../registry/repository/project.ts';
import { library, policyFor } from '../fixtures.ts';
import { anywhere, repository, under, user } from './fixtures.ts';

async function hoisted(own: object, leaf: string) {
  const dir = repository(
    user('s', { dependencies: { s: 'workspace:*', ...own } }),
    under('packages/s', library('s', '', { dependencies: { leaf } })),
  );
  const project = await readProject(dir, {
    ...anywhere,
    subject: 'p',
    budget: new Budget(policyFor().installLimits),
    signal: new AbortController().signal,
    warnings: new Set(),
  });
  hoistNeeds(project);
  return declaredIn(project.files).dependencies;
}

test('a packed plugin asks for what its sibling needs, by the narrower range', async () => {
  expect(await hoisted({}, '^1.2.0')).toEqual({ s: '1.0.0', leaf: '^1.2.0' });
  expect(await hoisted({ leaf: '^1.0.0' }, '^1.2.0')).toEqual({ s: '1.0.0', leaf: '^1.2.0' });
});

test('ranges that do not overlap are refused', async () => {
  await expect(hoisted({ leaf: '2' }, '1')).rejects.toThrow('needs leaf@1');
});
