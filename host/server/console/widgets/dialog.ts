import { type Child, el, fill } from '../dom.ts';

export interface Dialog {
  /** Replaces what is below the title. */
  show(...content: Child[]): void;
  close(): void;
  closed: AbortSignal;
}

export function openDialog(title: string): Dialog {
  const body = el('div', { class: 'stack', tabindex: '-1' });
  const dialog = el('dialog', { 'aria-label': title }, el('h2', {}, title), body);
  const closing = new AbortController();
  dialog.addEventListener('close', () => {
    dialog.remove();
    closing.abort();
  });
  document.body.append(dialog);
  dialog.showModal();
  return {
    show(...content) {
      fill(body, content);
      // Never a button, so that a second press of Enter cannot approve what nobody has read.
      (
        body.querySelector<HTMLElement>('input:not([type=checkbox]), select, textarea') ?? body
      ).focus();
    },
    close: () => dialog.close(),
    closed: closing.signal,
  };
}
