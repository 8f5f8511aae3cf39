import type { Plan } from '../../../index.ts';
import { type Child, el } from '../dom.ts';

export function dependencyTree(dependencies: Plan['dependencies']): Child {
  if (dependencies.length === 0) return undefined;
  return el(
    'ul',
    { class: 'tree' },
    dependencies.map(({ name, version, dependencies: inner }) =>
      el('li', {}, name, ' ', el('span', { class: 'muted' }, version), dependencyTree(inner)),
    ),
  );
}
