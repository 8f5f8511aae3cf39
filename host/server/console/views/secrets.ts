import type { PluginInfo } from '../../../index.ts';
import { api, pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { type Live, showEach } from '../live.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { button, form, labelled } from '../widgets/controls.ts';
import { card, note } from '../widgets/layout.ts';

type Secret = PluginInfo['secrets'][number];

export function secretsCard(info: Live<PluginInfo>, context: ViewContext): Child {
  // What was typed for one recipient is never offered to another.
  const keyOf = ({ name, host, readable }: Secret): string =>
    JSON.stringify([name, host, readable]);
  return showEach(
    info.map(({ secrets }) => secrets.map((one): [string, Secret] => [keyOf(one), one])),
    (secret) => secretForm(info.value.name, secret, context),
    (forms) => forms.length > 0 && card('Secrets', forms),
  );
}

function secretForm(plugin: string, secret: Live<Secret>, context: ViewContext): Child {
  const { name, readable } = secret.value;
  if (!can('setSecret')) return secret.show((now) => note(`${name}: ${helpFor(now)}`));
  // A signing key has several lines, which an input would run together.
  const control = readable
    ? el('textarea', {
        class: 'code',
        rows: '4',
        required: true,
        spellcheck: 'false',
        autocomplete: 'off',
      })
    : el('input', { type: 'password', required: true, autocomplete: 'new-password' });
  const path = pluginPath(plugin, 'secrets', name);
  const save = async (): Promise<void> => {
    const { value } = control;
    await api('PUT', path, { value });
    if (control.value === value) control.value = '';
    await context.refresh('Secret saved.');
  };
  const remove = async (): Promise<void> => {
    await api('DELETE', path);
    await context.refresh('Secret deleted.');
  };
  return form(labelled(name, control, secret.show(helpFor)), {
    label: 'Save secret',
    submit: save,
    beside: secret.show(({ set }) => set && button('Delete secret', remove, 'danger')),
  });
}

function helpFor({ host, description, set, readable }: Secret): string {
  const reach = readable ? 'The plugin can read it.' : `It is sent only to ${host}.`;
  return `${set ? 'Set' : 'Not set'}. ${reach} ${description ?? ''}`;
}
