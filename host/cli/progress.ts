import { printable } from '../../registry/formats/text.ts';
import type { Progress } from '../index.ts';
import { PROGRESS_VERBS, sizeText } from '../manage/wording.ts';
import type { Output } from './output.ts';

const REDRAW_MS = 100;
const PLAIN_LINE_MS = 5000;

const VERBS = { ...PROGRESS_VERBS, runtime: 'Fetching the runtime:' };

/** Shows each step when it begins, and from then on only now and again. */
export class ProgressDisplay {
  readonly #output: Output;
  readonly #begun = new Set<string>();
  #shownAt = 0;

  constructor(output: Output) {
    this.#output = output;
  }

  readonly show = (progress: Progress): void => {
    const { hasStatusLine } = this.#output;
    const stage = progress.step === 'runtime' ? progress.subject : progress.step;
    const pause = hasStatusLine ? REDRAW_MS : PLAIN_LINE_MS;
    if (this.#begun.has(stage) && performance.now() - this.#shownAt < pause) return;
    this.#begun.add(stage);
    this.#shownAt = performance.now();
    if (hasStatusLine) this.#output.status(progressText(progress));
    else this.#output.note(progressText(progress));
  };
}

function progressText({ step, subject, done, total }: Progress): string {
  const text = `${VERBS[step]} ${printable(subject)}`;
  if (!done) return text;
  const amount = step === 'runtime' ? sizeText : String;
  return `${text} (${amount(done)}${total ? ` of ${amount(total)}` : ''})`;
}
