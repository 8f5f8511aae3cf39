import { type Child, fill } from './dom.ts';

const FOCUSABLE = 'a, button, input, select, summary, textarea';

/** Replaces the content of `part`. The focus and the caret go to what takes their place. */
export function redraw(part: HTMLElement, draw: () => Child): void {
  const focused = document.activeElement;
  if (!(focused instanceof HTMLElement) || !part.contains(focused)) return fill(part, draw());
  const name = nameOf(focused);
  const namesakes = (): HTMLElement[] =>
    [...part.querySelectorAll<HTMLElement>(FOCUSABLE)].filter((one) => nameOf(one) === name);
  const position = namesakes().indexOf(focused);
  fill(part, draw());
  const heir = focused.isConnected ? focused : namesakes()[position];
  (heir ?? part.closest('main'))?.focus({ preventScroll: true });
  if (hasCaret(focused) && hasCaret(heir) && heir !== focused)
    heir.setSelectionRange(focused.selectionStart, focused.selectionEnd);
}

function nameOf(element: HTMLElement): string | null {
  const { labels } = element as Partial<HTMLInputElement>;
  return element.ariaLabel ?? (labels?.[0] ?? element).textContent;
}

function hasCaret(element: unknown): element is HTMLInputElement | HTMLTextAreaElement {
  const isText = element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement;
  return isText && element.selectionStart !== null;
}
