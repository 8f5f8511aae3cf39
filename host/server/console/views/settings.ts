import { isRecord } from '../../../../sdk/api/settings.ts';
import type { PluginInfo } from '../../../index.ts';
import { api, Failure, pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { button, form } from '../widgets/controls.ts';
import { card } from '../widgets/layout.ts';
import { schemaEditor } from '../widgets/schema-editor.ts';

export function settingsCard(
  { name, settings, settingsSchema }: PluginInfo,
  context: ViewContext,
): Child {
  if (!settingsSchema) return undefined;
  if (!can('configure')) return card('Settings', el('pre', {}, JSON.stringify(settings, null, 2)));
  const editor = schemaEditor('Settings', settingsSchema, settings);
  const patch = async (changes: object): Promise<void> => {
    await api('PATCH', pluginPath(name, 'settings'), changes);
    context.refresh('Settings saved.');
  };
  // Only what changed is saved, so that the other keys go on following their defaults.
  const save = (): Promise<void> => {
    const edited = editor.read() ?? {};
    if (!isRecord(edited))
      throw new Failure('Settings must be an object.', 'Write them as { "key": value }.');
    const changed = Object.entries(edited).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(settings[key]),
    );
    return patch({
      set: Object.fromEntries(changed),
      reset: Object.keys(settings).filter((key) => !Object.hasOwn(edited, key)),
    });
  };
  return card(
    'Settings',
    form(editor.element, {
      label: 'Save settings',
      submit: save,
      beside: button('Reset to defaults', () => patch({ reset: Object.keys(settings) })),
    }),
  );
}
