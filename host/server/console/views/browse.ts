import gt from 'semver/functions/gt.js';
import valid from 'semver/functions/valid.js';
import type { PluginSummary, SearchResult } from '../../../index.ts';
import { api, get } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { Live, load } from '../live.ts';
import { can } from '../session.ts';
import { listen } from '../stream.ts';
import type { ViewContext } from '../view.ts';
import { answer } from '../widgets/answer.ts';
import { badge, pluginLink } from '../widgets/badges.ts';
import { buttonFor } from '../widgets/controls.ts';
import { empty, heading, note, row, warnings } from '../widgets/layout.ts';
import { change } from './change.ts';

const TYPING_PAUSE_MS = 300;

type Found = SearchResult['plugins'][number];

export async function browseView(context: ViewContext): Promise<Child> {
  listen('state', context.signal, () => void context.refresh());
  const installed = await load(context, async () =>
    can('view') ? api<PluginSummary[]>('GET', 'plugins') : [],
  );
  const shown = new Live({ found: [] as Found[], installed: installed.value });
  installed.watch((now) => shown.set({ ...shown.value, installed: now }));
  const cards = shown.show((now) => now.found.map((one) => cardOf(one, now.installed, context)));

  const box = el('input', {
    type: 'search',
    placeholder: 'Search the registries for plugins',
    'aria-label': 'Search',
    autocapitalize: 'off',
    spellcheck: 'false',
  });
  const results = answer('Searching…', context.signal);
  let pause: number | undefined;
  const search = (): void => {
    clearTimeout(pause);
    const query = new URLSearchParams({ text: box.value.trim() });
    void results.ask(
      (outdated) => get<SearchResult>(`search?${query}`, outdated),
      ({ plugins, unsearched }) => {
        shown.set({ ...shown.value, found: plugins });
        const where = unsearched.length > 0 ? ' in the other registries' : '';
        return [
          warnings(unsearched.map((one) => `${one.registry} was not searched: ${one.reason}`)),
          plugins.length === 0 && empty(`No plugin was found${where}.`),
          plugins.length > 0 && el('div', { class: 'plugins' }, cards),
        ];
      },
    );
  };
  box.addEventListener('input', () => {
    clearTimeout(pause);
    pause = window.setTimeout(search, TYPING_PAUSE_MS);
  });
  box.addEventListener('keydown', ({ key }) => key === 'Enter' && search());
  search();
  return [heading('Browse'), box, results.element];
}

function cardOf(found: Found, installed: PluginSummary[], context: ViewContext): HTMLElement {
  const { name, version, description } = found;
  const own = installed.find((plugin) => plugin.name === name);
  // With a range, no name can be taken for a file.
  const offer = (label: string, operation: 'install' | 'update', range: string): Child =>
    can(operation) && buttonFor(name, label, () => change(operation, `${name}@${range}`, context));
  return el(
    'article',
    { class: 'card found', 'aria-label': name },
    el('h2', {}, own ? pluginLink(name) : name, ' ', el('span', { class: 'muted' }, version)),
    description ? el('p', { class: 'clamped' }, description) : note('No description.'),
    row(
      own && badge(`${own.version} is installed`, 'good'),
      own &&
        isNewer(version, own.version) &&
        offer(`Update to ${version}`, 'update', `^${version}`),
      !own && offer('Install', 'install', '*'),
    ),
  );
}

function isNewer(version: string, than: string): boolean {
  return Boolean(valid(version) && valid(than)) && gt(version, than);
}
