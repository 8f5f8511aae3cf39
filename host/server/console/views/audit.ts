import type { AuditEntry } from '../../../index.ts';
import { api, type Wire } from '../api.ts';
import { type Child, el, fill } from '../dom.ts';
import { timeText } from '../format.ts';
import { badge, type Tone } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { empty, heading, row, table } from '../widgets/layout.ts';

const PAGE_SIZE = 50;
const COLUMNS = ['Time', 'Caller', 'Operation', 'Subject', 'Outcome', 'Detail'];
const TONES: Record<AuditEntry['outcome'], Tone> = { done: 'good', refused: 'warn', failed: 'bad' };

export async function auditView(): Promise<Child> {
  const log = el('div');
  const entries: Wire<AuditEntry>[] = [];
  const older = button('Show older entries', loadMore);

  async function loadMore(): Promise<void> {
    const oldest = entries.at(-1);
    const before = oldest ? `&before=${oldest.id}` : '';
    const page = await api<Wire<AuditEntry>[]>('GET', `audit?limit=${PAGE_SIZE}${before}`);
    entries.push(...page.toReversed());
    older.hidden = page.length < PAGE_SIZE;
    const rows = entries.map(cellsOf);
    fill(log, rows.length > 0 ? table(COLUMNS, rows) : empty('Nothing has been recorded.'));
  }

  await loadMore();
  return [heading('Audit log'), log, row(older)];
}

function cellsOf({ time, caller, operation, subject, outcome, detail }: Wire<AuditEntry>): Child[] {
  return [timeText(time), caller, operation, subject, badge(outcome, TONES[outcome]), detail];
}
