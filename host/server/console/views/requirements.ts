import type { PluginInfo, PluginSummary } from '../../../index.ts';
import type { Child } from '../dom.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { badge, pluginLink, stateBadge } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { card, list, row } from '../widgets/layout.ts';
import { change } from './change.ts';

export function requirementsCard(
  { requires }: PluginInfo,
  installed: PluginSummary[],
  context: ViewContext,
): Child {
  const rows = requires.map(({ name, range, fits }) => {
    const spec = `${name}@${range}`;
    const found = installed.find((plugin) => plugin.name === name);
    if (!found) {
      return row(
        spec,
        badge('missing', 'bad'),
        can('install') && button('Install missing', () => change('install', spec, context)),
      );
    }
    if (fits) return row(pluginLink(name, spec), stateBadge(found));
    return row(
      pluginLink(name, spec),
      badge(`${found.version} is installed`, 'warn'),
      can('update') && button('Update to fit', () => change('update', spec, context)),
    );
  });
  return rows.length > 0 && card('Requires', list(rows));
}
