import type { Phrase, Template } from '../program.ts';
import type { Scanner } from './scanner.ts';

/** Passed in, because a value may hold a keyword in turn. */
export interface ValueParsers {
  value(s: Scanner, stop: () => boolean): Template;
  pattern(s: Scanner): { source: Template; flags: string };
}

const WHOLE_PATTERN = /\/(?:[^/\\\n]|\\.)+\/[imsu]*(?![^\s,;)])/y;

/** The arguments of an application's keyword, from after its `(` to after its `)`. */
export function parseKeywordWords(s: Scanner, parse: ValueParsers): Phrase {
  const phrase: Phrase = [];
  for (;;) {
    const gap = s.take(/[ \t,]*/y) ?? '';
    if (s.take(/\)/y)) return phrase;
    if (s.sees(/\n|$/y)) s.fail('")"');
    phrase.push({ gap, word: parseArgument(s, parse, () => s.char === ')') });
  }
}

/** Up to a blank or a comma, unless it is in quotes or is a pattern, which is passed on as text. */
export function parseArgument(s: Scanner, parse: ValueParsers, stop: () => boolean): Template {
  if (!s.sees(WHOLE_PATTERN)) return parse.value(s, () => s.sees(/[ \t,]/y) || stop());
  const { source, flags } = parse.pattern(s);
  return ['/', ...source, `/${flags}`];
}
