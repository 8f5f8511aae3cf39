import { withDefaults } from '../../../../sdk/api/settings.ts';
import type { PluginInfo } from '../../../index.ts';
import { api, pluginPath } from '../api.ts';
import { type Child, el, fill } from '../dom.ts';
import { type Live, showEach } from '../live.ts';
import { can } from '../session.ts';
import { form } from '../widgets/controls.ts';
import { card, note, stack } from '../widgets/layout.ts';
import { schemaEditor } from '../widgets/schema-editor.ts';

export function actionsCard(info: Live<PluginInfo>): Child {
  const { name, actions } = info.value;
  const isOnlyOne = Object.keys(actions).length === 1;
  return showEach(
    info.map((now) => Object.entries(now.actions)),
    (declaration, action) => {
      const editor = schemaEditor(
        'Input',
        declaration.map(({ input = {} }) => ({
          schema: input,
          value: withDefaults(input, undefined),
        })),
      );
      const output = el('div', { 'aria-live': 'polite' });
      const submit = async (): Promise<void> => {
        fill(output);
        fill(output, await runAction(name, action, editor.read()));
      };
      const caption = declaration.show(({ title, group = [] }) =>
        [...group, title || action].join(' › '),
      );
      return el(
        'details',
        { open: isOnlyOne },
        el('summary', {}, caption),
        stack(
          declaration.show(({ description }) => note(description)),
          can('run') && form(editor.element, { label: 'Run', submit }),
          output,
        ),
      );
    },
    (panels) => panels.length > 0 && card('Actions', panels),
  );
}

/** Runs an action, and gives its result ready to show. */
export async function runAction(
  plugin: string,
  action: string,
  input: unknown,
): Promise<HTMLElement> {
  const path = pluginPath(plugin, 'actions', action);
  const { result } = await api<{ result?: unknown }>('POST', path, { input });
  const text = typeof result === 'string' ? result : JSON.stringify(result ?? undefined, null, 2);
  return el('pre', { class: 'result', tabindex: '0' }, text || 'Done.');
}
