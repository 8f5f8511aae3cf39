import { type Child, el, fill } from '../dom.ts';
import { redraw } from '../redraw.ts';
import { latestOnly } from '../view.ts';
import { empty, problem } from './layout.ts';

interface Answer {
  element: HTMLElement;
  /** Shows what `question` gives, or its failure, unless another is asked first. */
  ask<Value>(
    question: (outdated: AbortSignal) => Promise<Value>,
    draw: (value: Value) => Child,
  ): Promise<void>;
}

/** The place for an answer that may be slow. The one before stays, dimmed, until it comes. */
export function answer(waiting: string, left: AbortSignal): Answer {
  const element = el('div', { class: 'stack answer' });
  const next = latestOnly(left);
  return {
    element,
    async ask(question, draw) {
      const outdated = next();
      element.ariaBusy = 'true';
      if (!element.hasChildNodes()) fill(element, empty(waiting));
      const content = await question(outdated).then(
        (value) => () => draw(value),
        (error: unknown) => () => problem(error),
      );
      if (outdated.aborted) return;
      element.ariaBusy = null;
      redraw(element, content);
    },
  };
}
