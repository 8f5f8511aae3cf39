import type { Plan } from '../../../index.ts';
import { originText } from '../../../manage/wording.ts';
import { type Child, el } from '../dom.ts';
import { badge } from '../widgets/badges.ts';
import { card, facts, list, note, warnings } from '../widgets/layout.ts';
import { dependencyTree } from '../widgets/tree.ts';

/** Headed by the package's name and not its title, which could pass it off as another. */
export function consentView(plan: Plan): Child {
  const { name, version, previousVersion, grants, dependencies } = plan;
  const asked = grants.map(({ description, isNew }) => [
    description,
    ' ',
    isNew && badge('new', 'warn'),
  ]);
  return [
    card(
      `${name}@${version}`,
      note(plan.description),
      facts({
        Title: plan.title,
        Author: plan.author,
        'Installed now': previousVersion,
        From: originText(plan.origin),
        'From outside its folder': plan.outside?.join(', '),
      }),
      dependencies.length > 0 &&
        el('details', {}, el('summary', {}, 'Dependencies'), dependencyTree(dependencies)),
      planWarnings(plan),
      asked.length > 0 && el('h3', {}, 'It may'),
      list(asked, 'It asks for no permissions.'),
    ),
    plan.requirements.map(consentView),
  ];
}

export function planWarnings(plan: Plan): Child {
  const gaps = (plan.unchecked ?? []).map(({ reason }) => `Not checked for advisories: ${reason}`);
  return warnings([...plan.warnings, ...gaps]);
}
