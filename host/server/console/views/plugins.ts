import type { OutdatedPlugin, PluginSummary } from '../../../index.ts';
import { api } from '../api.ts';
import { type Child, el, fill } from '../dom.ts';
import { can } from '../session.ts';
import { listen } from '../stream.ts';
import type { ViewContext } from '../view.ts';
import { pluginLink, stateBadge } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { card, empty, heading, list, note, row, warnings } from '../widgets/layout.ts';
import { askForPackage, change } from './change.ts';

export async function pluginsView(context: ViewContext): Promise<Child> {
  const plugins = el('div', { class: 'plugins' });
  const updates = el('div');
  const load = async (): Promise<void> => {
    const all = await api<PluginSummary[]>('GET', 'plugins');
    fill(plugins, all.length > 0 ? all.map(summary) : empty('No plugins are installed.'));
  };
  const findUpdates = async (): Promise<void> => {
    const found = (await api<OutdatedPlugin[]>('GET', 'outdated')).map((one) =>
      update(one, context),
    );
    fill(updates, card('Updates', list(found, 'Every plugin from a registry is up to date.')));
  };
  await load();
  listen('state', context.signal, () => void load().catch(() => context.refresh()));
  return [
    heading(
      'Plugins',
      can('outdated') && button('Check for updates', findUpdates),
      can('install') &&
        button('Install a plugin', () => askForPackage('install', '', context), 'primary'),
    ),
    updates,
    plugins,
  ];
}

function summary(plugin: PluginSummary): HTMLElement {
  const { name, version, title, description, author, reason } = plugin;
  return el(
    'article',
    { class: 'card' },
    el(
      'div',
      { class: 'heading' },
      el('h2', {}, pluginLink(name, title || name)),
      stateBadge(plugin),
    ),
    note(`${name}@${version}${author ? ` · ${author}` : ''}`),
    description && el('p', { class: 'clamped' }, description),
    warnings(reason ? [reason] : []),
  );
}

function update({ name, wanted, latest, problem }: OutdatedPlugin, context: ViewContext): Child {
  const versions = [...new Set([wanted, latest])];
  return row(
    pluginLink(name),
    note(problem),
    versions.map(
      (version) =>
        version &&
        button(`Update to ${version}`, () =>
          change('update', version === wanted ? name : `${name}@^${version}`, context),
        ),
    ),
  );
}
