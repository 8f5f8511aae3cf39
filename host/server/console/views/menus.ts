import type { MenuEntry } from '../../../index.ts';
import { api } from '../api.ts';
import { type Child, el, fill } from '../dom.ts';
import { can } from '../session.ts';
import { pluginLink } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { card, empty, heading, list, row, stack } from '../widgets/layout.ts';
import { runAction } from './actions.ts';

export async function menusView(): Promise<Child> {
  const entries = await api<MenuEntry[]>('GET', 'menu');
  const menus = [...Map.groupBy(entries, ({ menu }) => menu?.join(' › ') || 'General')];
  return [
    heading('Menus'),
    menus.length === 0 && empty('No enabled plugin has a menu entry.'),
    menus.map(([title, items]) => card(title, list(items.map(entryView)))),
  ];
}

function entryView({ plugin, action, input, label, accelerator }: MenuEntry): Child {
  const output = el('div', { 'aria-live': 'polite' });
  const run = async (): Promise<void> => fill(output, await runAction(plugin, action, input));
  return stack(
    row(
      can('run') ? button(label, run) : label,
      accelerator && el('kbd', {}, accelerator),
      pluginLink(plugin),
    ),
    output,
  );
}
