import { declaredIn, type Manifest } from '../../../sdk/manifest/manifest.ts';
import { handlerGroups, placeTarget, targetOf } from '../../../sdk/wire/messages.ts';
import { handlerName } from '../../sandbox/errors.ts';

/** How the targets that a plugin exports differ from those that its manifest declares. */
export function exportProblems(manifest: Manifest, exported: ReadonlySet<string>): string[] {
  const declared = handlerGroups.flatMap((group) =>
    declaredIn(manifest, group).map((key) => targetOf(group, key)),
  );
  const unexplained = new Set(exported);
  for (const target of declared) unexplained.delete(target);

  const problems = declared
    .filter((target) => !exported.has(target))
    .map((target) => `${handlerName(target)} is declared but not exported`);
  for (const [hook, { at }] of Object.entries(manifest.plugpen.hooks)) {
    if (!exported.has(targetOf('hooks', hook))) continue;
    const prefix = placeTarget(hook, '');
    const own = [...unexplained].filter((target) => target.startsWith(prefix));
    for (const target of own) unexplained.delete(target);
    const places = own.map((target) => target.slice(prefix.length));
    problems.push(...shapeProblems(`hooks.${hook}`, Array.isArray(at) ? at : [], places));
  }
  for (const target of unexplained) {
    if (!target.startsWith(targetOf('lifecycle', '')))
      problems.push(`${handlerName(target)} is exported but not declared`);
  }
  return problems;
}

/** A handler that is a function has no places, and neither has an `at` that is not a list. */
function shapeProblems(handler: string, listed: string[], exported: string[]): string[] {
  if (listed.length === 0) {
    if (exported.length === 0) return [];
    return [
      `${handler} is declared at one place but is an object: export a function, or list its places, as in "at": ["before", "after"]`,
    ];
  }
  if (exported.length === 0) {
    return [
      `${handler} is declared with a list in "at" but is a function: export { ${listed.join(', ')} }`,
    ];
  }
  return [
    ...listed
      .filter((place) => !exported.includes(place))
      .map((place) => `${handler} is declared at "${place}" but has no function of that name`),
    ...exported
      .filter((place) => !listed.includes(place))
      .map((place) => `${handler}.${place} is exported but not declared in "at"`),
  ];
}
