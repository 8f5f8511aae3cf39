import type { PluginInfo } from '../../../index.ts';
import { api, pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { button, form, labelled } from '../widgets/controls.ts';
import { card, note } from '../widgets/layout.ts';

export function secretsCard(info: PluginInfo, context: ViewContext): Child {
  const forms = info.secrets.map(({ name, host, description, set, readable }) => {
    const reach = readable ? 'The plugin can read it.' : `It is sent only to ${host}.`;
    const help = `${set ? 'Set' : 'Not set'}. ${reach} ${description ?? ''}`;
    if (!can('setSecret')) return note(`${name}: ${help}`);
    // A signing key has several lines, which an input would run together.
    const value = readable
      ? el('textarea', {
          class: 'code',
          rows: '4',
          required: true,
          spellcheck: 'false',
          autocomplete: 'off',
        })
      : el('input', { type: 'password', required: true, autocomplete: 'new-password' });
    const write = async (method: string, outcome: string, body?: object): Promise<void> => {
      await api(method, pluginPath(info.name, 'secrets', name), body);
      context.refresh(`Secret ${outcome}.`);
    };
    return form(labelled(name, value, help), {
      label: 'Save secret',
      submit: () => write('PUT', 'saved', { value: value.value }),
      beside: set && button('Delete secret', () => write('DELETE', 'deleted'), 'danger'),
    });
  });
  return forms.length > 0 && card('Secrets', forms);
}
