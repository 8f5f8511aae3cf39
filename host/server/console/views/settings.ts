import { isRecord } from '../../../../sdk/api/settings.ts';
import type { PluginInfo } from '../../../index.ts';
import { api, Failure, pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { isSame, type Live } from '../live.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { button, form } from '../widgets/controls.ts';
import { card } from '../widgets/layout.ts';
import { schemaEditor } from '../widgets/schema-editor.ts';

export function settingsCard(info: Live<PluginInfo>, context: ViewContext): Child {
  const content = can('configure')
    ? settingsForm(info, context)
    : info
        .map(({ settings }) => JSON.stringify(settings, null, 2))
        .show((text) => el('pre', {}, text));
  return info
    .map(({ settingsSchema }) => Boolean(settingsSchema))
    .show((hasSettings) => hasSettings && card('Settings', content));
}

function settingsForm(info: Live<PluginInfo>, context: ViewContext): HTMLElement {
  const editor = schemaEditor(
    'Settings',
    info.map(({ settingsSchema = {}, settings }) => ({
      schema: settingsSchema,
      value: settings as unknown,
    })),
  );
  let edits = 0;
  editor.element.addEventListener('input', () => edits++);
  const patch = async (changes: object): Promise<void> => {
    const editsSent = edits;
    await api('PATCH', pluginPath(info.value.name, 'settings'), changes);
    await context.refresh('Settings saved.');
    if (edits === editsSent) editor.discard();
  };
  // Only what changed is saved, so that the other keys go on following their defaults.
  const save = (): Promise<void> => {
    const { settings } = info.value;
    const edited = editor.read() ?? {};
    if (!isRecord(edited))
      throw new Failure('Settings must be an object.', 'Write them as { "key": value }.');
    const changed = Object.entries(edited).filter(([key, value]) => !isSame(value, settings[key]));
    return patch({
      set: Object.fromEntries(changed),
      reset: Object.keys(settings).filter((key) => !Object.hasOwn(edited, key)),
    });
  };
  return form(editor.element, {
    label: 'Save settings',
    submit: save,
    beside: button('Reset to defaults', () => patch({ reset: Object.keys(info.value.settings) })),
  });
}
