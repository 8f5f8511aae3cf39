import type { DoctorFinding, Health } from '../../../index.ts';
import { api, get } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { can } from '../session.ts';
import type { ViewContext } from '../view.ts';
import { answer } from '../widgets/answer.ts';
import { badge } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { heading, row, table } from '../widgets/layout.ts';

const COLUMNS = ['Check', 'State', 'Finding'];

/** Health and findings are asked for apart, since one matters most when the other fails. */
export function doctorView({ signal }: ViewContext): Child {
  const health = answer('Checking…', signal);
  const findings = answer('Examining…', signal);
  const askHealth = async (): Promise<void> => {
    if (can('view')) await health.ask((outdated) => get<Health>('health', outdated), healthView);
  };
  const check = async (): Promise<void> => {
    if (!can('doctor')) return askHealth();
    const examine = (): Promise<DoctorFinding[]> => api('POST', 'doctor');
    await Promise.all([askHealth(), findings.ask(examine, findingsView)]);
    // Health does not wait for a runner that is slow to start, and would contradict the findings.
    await askHealth();
  };
  void check();
  return [
    heading('Doctor', button('Check again', check)),
    el('div', { class: 'stack checks' }, health.element, findings.element),
  ];
}

function healthView({ ready, checks }: Health): Child {
  // A check that fails while the host is ready is only a warning.
  const rows = checks.map(({ name, ok, detail }) => [
    name,
    ok ? badge('ok', 'good') : badge('problem', ready ? 'warn' : 'bad'),
    detail,
  ]);
  return [
    row(el('h2', {}, 'Health'), ready ? badge('ready', 'good') : badge('not ready', 'bad')),
    table(COLUMNS, rows),
  ];
}

function findingsView(findings: DoctorFinding[]): Child {
  const rows = findings.map(({ check, ok, detail, hint }) => [
    check,
    ok ? badge('ok', 'good') : badge('problem', 'bad'),
    hint ? `${detail} ${hint}` : detail,
  ]);
  return [el('h2', {}, 'Examination'), table(COLUMNS, rows)];
}
