import { withDefaults } from '../../../../sdk/api/settings.ts';
import type { PluginInfo } from '../../../index.ts';
import { api, pluginPath } from '../api.ts';
import { type Child, el, fill } from '../dom.ts';
import { can } from '../session.ts';
import { form } from '../widgets/controls.ts';
import { card, note, stack } from '../widgets/layout.ts';
import { schemaEditor } from '../widgets/schema-editor.ts';

export function actionsCard({ name, actions }: PluginInfo): Child {
  const all = Object.entries(actions);
  const panels = all.map(([action, { title, description, group = [], input = {} }]) => {
    const editor = schemaEditor('Input', input, withDefaults(input, undefined));
    const output = el('div', { 'aria-live': 'polite' });
    const submit = async (): Promise<void> => {
      fill(output);
      fill(output, await runAction(name, action, editor.read()));
    };
    return el(
      'details',
      { open: all.length === 1 },
      el('summary', {}, [...group, title || action].join(' › ')),
      stack(
        note(description),
        can('run') && form(editor.element, { label: 'Run', submit }),
        output,
      ),
    );
  });
  return panels.length > 0 && card('Actions', panels);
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
