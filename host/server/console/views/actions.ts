import type { ActionDeclaration } from '../../../../sdk/api/declarations.ts';
import { withDefaults } from '../../../../sdk/api/settings.ts';
import {
  groupDescriptionsOf,
  outlineOf,
  type OutlineRow,
} from '../../../../sdk/manifest/action-groups.ts';
import type { PluginInfo } from '../../../index.ts';
import { api, pluginPath } from '../api.ts';
import { type Child, el, fill } from '../dom.ts';
import { type Live, showEach } from '../live.ts';
import { can } from '../session.ts';
import { form } from '../widgets/controls.ts';
import { card, note, stack } from '../widgets/layout.ts';
import { schemaEditor } from '../widgets/schema-editor.ts';

type Row = OutlineRow<ActionDeclaration & { name: string }>;

export function actionsCard(info: Live<PluginInfo>): Child {
  const { name, actions } = info.value;
  const isOnlyOne = Object.keys(actions).length === 1;
  return showEach(
    info.map(rowsOf),
    (row, key) =>
      row.value.action
        ? actionPanel(
            name,
            key,
            row.map(({ action }) => action ?? {}),
            isOnlyOne,
          )
        : row.show(groupHeading),
    (panels) => panels.length > 0 && card('Actions', panels),
  );
}

/** By an action's name, or for a heading by its groups, which no name can equal. */
function rowsOf({ actions, actionGroups = [] }: PluginInfo): [string, Row][] {
  const all = Object.entries(actions).map(([name, declared]) => ({
    ...declared,
    name,
    groupDescriptions: groupDescriptionsOf(declared, actionGroups),
  }));
  return outlineOf(all).map((row) => [row.action?.name ?? JSON.stringify(row.group), row]);
}

function groupHeading(row: Row): Child {
  return !row.action && el('div', {}, el('h3', {}, row.group.join(' › ')), note(row.description));
}

function actionPanel(
  plugin: string,
  action: string,
  declaration: Live<ActionDeclaration>,
  open: boolean,
): HTMLElement {
  const editor = schemaEditor(
    'Input',
    declaration.map(({ input = {} }) => ({ schema: input, value: withDefaults(input, undefined) })),
  );
  const output = el('div', { 'aria-live': 'polite' });
  const submit = async (): Promise<void> => {
    fill(output);
    fill(output, await runAction(plugin, action, editor.read()));
  };
  return el(
    'details',
    { open },
    el(
      'summary',
      {},
      declaration.show(({ title }) => title || action),
    ),
    stack(
      declaration.show(({ description }) => note(description)),
      can('run') && form(editor.element, { label: 'Run', submit }),
      output,
    ),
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
