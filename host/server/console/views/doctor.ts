import type { DoctorFinding } from '../../../index.ts';
import { api } from '../api.ts';
import type { Child } from '../dom.ts';
import { load } from '../live.ts';
import type { ViewContext } from '../view.ts';
import { badge } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { heading, table } from '../widgets/layout.ts';

export async function doctorView(context: ViewContext): Promise<Child> {
  const findings = await load(context, () => api<DoctorFinding[]>('POST', 'doctor'));
  return [
    heading(
      'Doctor',
      button('Check again', () => context.refresh()),
    ),
    findings.show(checksTable),
  ];
}

function checksTable(findings: DoctorFinding[]): HTMLElement {
  const rows = findings.map(({ check, ok, detail, hint }) => [
    check,
    ok ? badge('ok', 'good') : badge('problem', 'bad'),
    hint ? `${detail} ${hint}` : detail,
  ]);
  return table(['Check', 'State', 'Finding'], rows);
}
