import { type Child, el, fill } from '../dom.ts';
import { openDialog } from './dialog.ts';
import { problem, row } from './layout.ts';

let lastId = 0;

/** A button that shows the failure of its work in a dialog. */
export function button(
  label: string,
  work: () => unknown,
  look?: 'primary' | 'danger',
): HTMLElement {
  const element = el('button', { type: 'button', class: look }, label);
  element.addEventListener('click', () => {
    void whileBusy(element, work, (error) => {
      const dialog = openDialog(`${label} failed`);
      dialog.show(problem(error), row(button('Close', dialog.close)));
    });
  });
  return element;
}

/** One of many with the same label, which a screen reader tells apart by `subject`. */
export function buttonFor(subject: string, label: string, work: () => unknown): HTMLElement {
  return Object.assign(button(label, work), { ariaLabel: `${label}: ${subject}` });
}

interface Submission {
  label: string;
  look?: 'primary' | 'danger';
  submit(): unknown;
  /** More buttons, beside the one that submits. */
  beside?: Child;
}

/** A form that shows the failure of its submission in place, and keeps what was typed. */
export function form(
  content: Child,
  { label, look = 'primary', submit, beside }: Submission,
): HTMLElement {
  const failure = el('div');
  const confirm = el('button', { class: look }, label);
  const element = el('form', {}, content, failure, row(confirm, beside));
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    fill(failure);
    void whileBusy(confirm, submit, (error) => fill(failure, problem(error)));
  });
  return element;
}

export function labelled(label: string, control: HTMLElement, help?: Child): HTMLElement {
  control.id = `control-${++lastId}`;
  const helpId = `${control.id}-help`;
  if (help) control.setAttribute('aria-describedby', helpId);
  return el(
    'div',
    { class: control.matches('[type=checkbox]') ? 'field check' : 'field' },
    el('label', { for: control.id }, label),
    control,
    help && el('small', { id: helpId, class: 'muted' }, help),
  );
}

/** Not `disabled`, which would take the keyboard's focus away. */
async function whileBusy(
  control: HTMLElement,
  work: () => unknown,
  fail: (error: unknown) => void,
): Promise<void> {
  if (control.ariaDisabled) return;
  control.ariaDisabled = 'true';
  try {
    await work();
  } catch (error) {
    fail(error);
  } finally {
    control.ariaDisabled = null;
  }
}
