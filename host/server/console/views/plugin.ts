import type { PluginInfo, PluginSummary } from '../../../index.ts';
import { originText, sizeText, usageText } from '../../../manage/wording.ts';
import { api, Failure, pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { timeText } from '../format.ts';
import { load } from '../live.ts';
import { can } from '../session.ts';
import { listen } from '../stream.ts';
import type { ViewContext } from '../view.ts';
import { pluginLink, reasonNotice, stateBadge } from '../widgets/badges.ts';
import { usageCharts } from '../widgets/charts.ts';
import { button } from '../widgets/controls.ts';
import { card, facts, heading, list, note, row, stack, warnings } from '../widgets/layout.ts';
import { dependencyTree } from '../widgets/tree.ts';
import { actionsCard } from './actions.ts';
import { askForPackage, change } from './change.ts';
import { requirementsCard } from './requirements.ts';
import { secretsCard } from './secrets.ts';
import { settingsCard } from './settings.ts';
import { confirmUninstall } from './uninstall.ts';

export async function pluginView(name: string, context: ViewContext): Promise<Child> {
  // The state of any plugin may show here, as that of a requirement.
  listen('state', context.signal, ({ plugin, state }) => {
    // A dialog announces the outcome of its own change.
    const isNews = plugin === name && !document.querySelector('dialog');
    void context.refresh(isNews ? `${name} is ${state}.` : undefined);
  });
  let wasInstalled = false;
  const data = await load(context, async () => {
    const installed = await api<PluginSummary[]>('GET', 'plugins');
    // To ask for it now would put a failure in the audit log after each uninstall.
    if (wasInstalled && !installed.some((plugin) => plugin.name === name))
      throw new Failure(`${name} was uninstalled.`);
    wasInstalled = true;
    return [await api<PluginInfo>('GET', pluginPath(name)), installed] as const;
  });
  const info = data.map(([now]) => now);
  return [
    info.show((now) => [
      heading(now.title || name, stateBadge(now)),
      reasonNotice(now),
      note(now.description),
      warnings(now.warnings),
      row(stateButtons(now, context), changeButtons(now, context)),
    ]),
    usageCharts(info.value.stats, context.signal),
    el(
      'div',
      { class: 'columns' },
      stack(actionsCard(info), settingsCard(info, context), secretsCard(info, context)),
      stack(
        data.show(([now, installed]) => [
          aboutCard(now),
          card('Permissions', list(now.grants.map((grant) => `May ${grant.description}`))),
          requirementsCard(now, installed, context),
          card('Dependencies', dependencyTree(now.dependencies) ?? note('None.')),
        ]),
      ),
    ),
  ];
}

function stateButtons({ name, state, untilRestart }: PluginInfo, context: ViewContext): Child {
  const setter = (label: string, verb: 'enable' | 'disable', temporary: boolean): Child =>
    can(verb) &&
    button(label, async () => {
      const now = await api<PluginSummary>('POST', pluginPath(name, verb), {
        untilRestart: temporary,
      });
      await context.refresh(`${name} is ${now.state}.`);
    });
  const isOn = state === 'enabled' || state === 'inactive';
  const [label, verb] = isOn ? (['Disable', 'disable'] as const) : (['Enable', 'enable'] as const);
  return [
    setter(label, verb, false),
    setter(`${label} until restart`, verb, true),
    untilRestart &&
      (isOn ? setter('Keep enabled', 'enable', false) : setter('Keep disabled', 'disable', false)),
  ];
}

function changeButtons(info: PluginInfo, context: ViewContext): Child {
  const { name, previousVersion } = info;
  return [
    can('run') &&
      info.routes.length > 0 &&
      button('Open its page', async () => {
        const { url } = await api<{ url: string }>('POST', pluginPath(name, 'page'), {});
        open(url, '_blank', 'noopener,noreferrer');
      }),
    can('update') && button('Update', () => askForPackage('update', name, context)),
    can('rollback') &&
      previousVersion &&
      button(`Roll back to ${previousVersion}`, () => change('rollback', name, context)),
    can('uninstall') && button('Uninstall', () => confirmUninstall(info), 'danger'),
  ];
}

function aboutCard(info: PluginInfo): HTMLElement {
  const { limits, stats, requiredBy } = info;
  return card(
    'About',
    facts({
      Package: `${info.name}@${info.version}`,
      Author: info.author,
      Kind: info.kind,
      From: originText(info.origin),
      Installed: timeText(String(info.installedAt)),
      'Required by': requiredBy.length > 0 && row(requiredBy.map((name) => pluginLink(name))),
      Bundle: sizeText(info.bundle.bytes),
      Storage: `${usageText(stats.storage)}, of ${limits.storageMb} MB`,
      Limits: `${limits.memoryMb} MB of memory, ${limits.cpuMs} ms of CPU per call`,
      Restarts: String(stats.restarts),
    }),
  );
}
