import type { PluginInfo, UninstallReport } from '../../../index.ts';
import { removalFacts, usageText } from '../../../manage/wording.ts';
import { api, pluginPath } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { button, form, labelled } from '../widgets/controls.ts';
import { openDialog } from '../widgets/dialog.ts';
import { card, facts, note, row, warnings } from '../widgets/layout.ts';

export function confirmUninstall({ name, requiredBy, stats }: PluginInfo): void {
  const dialog = openDialog(`Uninstall ${name}`);
  const keepData = el('input', { type: 'checkbox' });
  const cascade = el('input', { type: 'checkbox' });
  const submit = async (): Promise<void> => {
    const query = `keepData=${keepData.checked}&cascade=${cascade.checked}`;
    const report = await api<UninstallReport>('DELETE', `${pluginPath(name)}?${query}`);
    location.hash = '#/';
    dialog.show(reportView(report), row(button('Close', dialog.close, 'primary')));
  };
  dialog.show(
    form(
      [
        note(
          `This removes its code, permissions and data (${usageText(stats.storage)}). It cannot be undone.`,
        ),
        labelled('Keep its data for a later install', keepData),
        requiredBy.length > 0 &&
          labelled(`Also uninstall what requires it: ${requiredBy.join(', ')}`, cascade),
      ],
      { label: 'Uninstall', look: 'danger', submit, beside: button('Cancel', dialog.close) },
    ),
  );
}

function reportView(report: UninstallReport): Child {
  return [
    card(
      `Uninstalled ${report.name}@${report.version}`,
      facts(removalFacts(report)),
      warnings(report.warnings),
    ),
    report.others.map(reportView),
  ];
}
