import { type Child, el, fill } from '../dom.ts';
import { listen } from '../stream.ts';
import { badge, type Tone } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { heading, note } from '../widgets/layout.ts';

const MAX_LINES = 500;
const MAX_LINE_LENGTH = 4000;
const TONES = new Map<string, Tone>([
  ['error', 'bad'],
  ['warn', 'warn'],
  ['event', 'good'],
]);

// These outlive the view, so that it shows what happened while another one was open.
const lines = el('ol', { class: 'card activity', 'aria-label': 'Logs and events' });
const filter = el('input', { type: 'search', placeholder: 'Filter', 'aria-label': 'Filter' });
filter.addEventListener('input', () => lines.querySelectorAll('li').forEach(applyFilter));

export function recordActivity(session: AbortSignal): void {
  fill(lines);
  listen('log', session, ({ time, level, plugin, message }) => add(time, level, plugin, message));
  listen('pluginError', session, ({ time, plugin, code, message }) =>
    add(time, 'error', plugin, `${code}: ${message}`),
  );
  listen('event', session, ({ time, source, name, payload }) =>
    add(time, 'event', source, `${name} ${JSON.stringify(payload) ?? ''}`),
  );
  listen('state', session, ({ plugin, state, reason }) =>
    add(Date.now(), 'state', plugin, reason ? `${state}: ${reason}` : state),
  );
}

export function activityView(): Child {
  return [
    heading(
      'Activity',
      filter,
      button('Clear', () => fill(lines)),
    ),
    note(`The last ${MAX_LINES} logs, events and errors since this page was opened, newest first.`),
    lines,
  ];
}

function add(time: string | number, kind: string, source: string | undefined, text: string): void {
  const line = el(
    'li',
    {},
    el('time', { class: 'muted' }, new Date(time).toLocaleTimeString()),
    badge(kind, TONES.get(kind)),
    el('strong', {}, source ?? 'application'),
    el('code', {}, text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text),
  );
  applyFilter(line);
  lines.prepend(line);
  if (lines.childElementCount > MAX_LINES) lines.lastElementChild?.remove();
}

function applyFilter(line: HTMLElement): void {
  line.hidden = !line.textContent?.toLowerCase().includes(filter.value.toLowerCase());
}
