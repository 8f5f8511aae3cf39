import type { Advisory, AdvisoryReport } from '../../../index.ts';
import { countText } from '../../../manage/wording.ts';
import { get } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { chainText } from '../format.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { answer } from '../widgets/answer.ts';
import { badge, pluginLink, type Tone } from '../widgets/badges.ts';
import { button, buttonFor } from '../widgets/controls.ts';
import { card, empty, heading, list, note, row } from '../widgets/layout.ts';
import { change } from './change.ts';

const TONES: Record<Advisory['severity'], Tone> = {
  critical: 'bad',
  high: 'bad',
  moderate: 'warn',
  low: 'plain',
  info: 'plain',
};

export function advisoriesView(context: ViewContext): Child {
  const report = answer('Asking the registries…', context.signal);
  const check = (): Promise<void> =>
    report.ask(
      (outdated) => get<AdvisoryReport>('advisories', outdated),
      (found) => reportView(found, context),
    );
  context.onRefresh(async () => void check());
  void check();
  return [heading('Advisories', button('Check again', check)), report.element];
}

function reportView({ advisories, unchecked }: AdvisoryReport, context: ViewContext): Child {
  if (advisories.length === 0 && unchecked.length === 0)
    return empty('No advisory is known for what is installed.');
  const byPlugin = [...Map.groupBy(advisories, ({ plugin }) => plugin)];
  const gaps = new Set(unchecked.map(({ plugin }) => plugin)).size;
  return [
    gaps > 0 &&
      el(
        'p',
        { class: 'notice warn' },
        el('strong', {}, 'This report is incomplete. '),
        `Packages of ${countText(gaps, 'plugin')} were not checked, and may have advisories.`,
      ),
    byPlugin.map(([plugin, found]) => pluginCard(plugin, found, context)),
    gaps > 0 && card('Not checked', list(unchecked.map(gapView))),
  ];
}

function pluginCard(plugin: string, found: Advisory[], context: ViewContext): HTMLElement {
  return el(
    'section',
    { class: 'card', 'aria-label': plugin },
    el(
      'div',
      { class: 'heading' },
      el('h2', {}, pluginLink(plugin)),
      can('update') && buttonFor(plugin, 'Update', () => change('update', plugin, context)),
    ),
    list(found.map(advisoryView)),
  );
}

function advisoryView({ severity, title, url, path, ...held }: Advisory): Child {
  const link = { href: url, target: '_blank', rel: 'noopener noreferrer' };
  return [
    row(badge(severity, TONES[severity]), el('strong', {}, `${held.package}@${held.version}`)),
    el('p', {}, /^https?:\/\//i.test(url) ? el('a', link, title || url) : title),
    note(chainText(path)),
  ];
}

function gapView({ plugin, packages, reason }: AdvisoryReport['unchecked'][number]): Child {
  return [
    el('p', {}, pluginLink(plugin), ': ', reason),
    packages.length > 0 &&
      el(
        'details',
        {},
        el('summary', {}, countText(packages.length, 'package')),
        note(packages.join(', ')),
      ),
  ];
}
