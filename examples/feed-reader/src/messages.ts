import { PlugpenError } from 'plugpen';
import type { Entry } from './state.ts';

/** An error as one message for a person, with its cause or next step. */
export function explain(error: unknown): string {
  if (error instanceof PlugpenError) return `${error.message.replace(/\.?$/, '.')} ${error.hint}`;
  if (!(error instanceof Error)) return String(error);
  return error.cause ? `${error.message}: ${explain(error.cause)}` : error.message;
}

/** Without the control characters with which a feed or plugin could steer a terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, ' ');
}

export function countArticles(count: number): string {
  return count === 1 ? '1 article' : `${count} articles`;
}

/** One line for a feed, however many of its dates are in doubt. The page marks each. */
export function summariseDateWarnings(entries: Entry[]): string | undefined {
  const [first, ...others] = entries.filter(({ article }) => article.dateWarning);
  if (!first) return undefined;
  const more = others.length > 0 ? ` (and ${others.length} more, marked on the page)` : '';
  return `warning: "${first.article.title}": ${first.article.dateWarning}${more}`;
}
