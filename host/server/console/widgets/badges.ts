import type { PluginSummary } from '../../../index.ts';
import { stateText } from '../../../manage/wording.ts';
import { pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

const STATE_TONES: Record<PluginSummary['state'], Tone> = {
  enabled: 'good',
  disabled: 'plain',
  inactive: 'warn',
  quarantined: 'bad',
};

export function badge(text: string, tone: Tone = 'plain'): HTMLElement {
  return el('span', { class: `badge ${tone}` }, text);
}

export function stateBadge(plugin: PluginSummary): HTMLElement {
  return badge(stateText(plugin), STATE_TONES[plugin.state]);
}

/** Why the plugin does not run, unless a caller chose that. */
export function reasonNotice({ state, reason }: PluginSummary): Child {
  if (!reason) return undefined;
  const look = `notice ${state === 'quarantined' ? 'bad' : 'warn'}`;
  return el('p', { class: look }, el('strong', {}, 'Not running: '), reason);
}

export function pluginLink(name: string, label = name): HTMLElement {
  return el('a', { href: `#/${pluginPath(name)}` }, label);
}
