import { Failure } from '../api.ts';
import { type Child, el } from '../dom.ts';

export function heading(title: string, ...controls: Child[]): HTMLElement {
  return el('div', { class: 'heading' }, el('h1', {}, title), row(controls));
}

export function card(title: string, ...content: Child[]): HTMLElement {
  return el('section', { class: 'card', 'aria-label': title }, el('h2', {}, title), content);
}

export function row(...items: Child[]): HTMLElement {
  return el('div', { class: 'row' }, items);
}

export function stack(...items: Child[]): HTMLElement {
  return el('div', { class: 'stack' }, items);
}

export function note(text: string | undefined): Child {
  return text && el('p', { class: 'muted' }, text);
}

export function warnings(texts: string[]): Child {
  return texts.map((text) => el('p', { class: 'notice warn' }, text));
}

export function empty(text: string): HTMLElement {
  return el('p', { class: 'card empty' }, text);
}

export function list(items: Child[], whenEmpty = 'None.'): Child {
  if (items.length === 0) return note(whenEmpty);
  const entries = items.map((item) => el('li', {}, item));
  return el('ul', { class: 'list' }, entries);
}

/** Labelled values. Those with no value are left out. */
export function facts(values: Record<string, Child>): HTMLElement {
  const given = Object.entries(values).filter(([, value]) => value);
  const pairs = given.map(([label, value]) => [el('dt', {}, label), el('dd', {}, value)]);
  return el('dl', {}, pairs);
}

/** At phone width each row becomes a block, in which cells show their `data-label`. */
export function table(columns: string[], rows: Child[][]): HTMLElement {
  const headings = columns.map((name) => el('th', { scope: 'col' }, name));
  const cellOf = (cell: Child, at: number): Child => el('td', { 'data-label': columns[at] }, cell);
  const head = el('thead', {}, el('tr', {}, headings));
  const body = rows.map((cells) => el('tr', {}, cells.map(cellOf)));
  return el('table', { class: 'card' }, head, el('tbody', {}, body));
}

export function problem(error: unknown): HTMLElement {
  return el(
    'div',
    { class: 'notice bad', role: 'alert' },
    el('strong', {}, error instanceof Error ? error.message : String(error)),
    error instanceof Failure && error.hint && el('p', {}, error.hint),
  );
}
