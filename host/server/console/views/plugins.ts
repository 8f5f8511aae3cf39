import type { OutdatedPlugin, PluginSummary } from '../../../index.ts';
import { api } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { Live, load } from '../live.ts';
import { can } from '../session.ts';
import { listen } from '../stream.ts';
import type { ViewContext } from '../view.ts';
import { pluginLink, reasonNotice, stateBadge } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { card, empty, heading, list, note, row } from '../widgets/layout.ts';
import { askForPackage, change } from './change.ts';

export async function pluginsView(context: ViewContext): Promise<Child> {
  listen('state', context.signal, () => void context.refresh());
  const plugins = await load(context, () => api<PluginSummary[]>('GET', 'plugins'));
  const outdated = new Live<OutdatedPlugin[] | undefined>(undefined);
  const findUpdates = async (): Promise<void> => {
    outdated.set(await api<OutdatedPlugin[]>('GET', 'outdated'));
  };
  // What was found holds only for the versions that were installed then.
  plugins
    .map((all) => all.map(({ name, version }) => [name, version]))
    .watch(() => outdated.set(undefined));
  return [
    heading(
      'Plugins',
      can('outdated') && button('Check for updates', findUpdates),
      can('install') &&
        button('Install a plugin', () => askForPackage('install', '', context), 'primary'),
    ),
    outdated.show((found) => {
      const rows = found?.map((one) => update(one, context));
      return rows && card('Updates', list(rows, 'Every plugin from a registry is up to date.'));
    }),
    el(
      'div',
      { class: 'plugins' },
      plugins.show((all) =>
        all.length > 0 ? all.map(summary) : empty('No plugins are installed.'),
      ),
    ),
  ];
}

function summary(plugin: PluginSummary): HTMLElement {
  const { name, version, title, description, author } = plugin;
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
    reasonNotice(plugin),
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
