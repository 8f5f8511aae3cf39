import type { Dialect } from '../vocabulary.ts';

/** As Perl's: a blank splits at any white space, and empty members at the end are dropped. */
export function split(pattern: string, flags: string, text: string): string[] {
  const members = pattern === ' ' ? text.trim().split(/\s+/) : text.split(RegExp(pattern, flags));
  while (members.length > 0 && !members.at(-1)) members.pop();
  return members;
}

export function wordsOf(text: string, dialect: Dialect): string[] {
  return text.match(dialect === 'source' ? /[^ ,.:;"'!?\r\n]+/g : /[^\s,]+/g) ?? [];
}

const listOf = (text: string): string[] => split(',\\s*', '', text);

/** The keywords that take all between their brackets as one text. */
export const textKeywords = {
  nick: (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/@%&"'#-]/g, '\\$&'),
  strip: (text: string): string => text.replace(/[()]/g, ''),
  listlength: (text: string): number => listOf(text).length,
  listitem(text: string): string {
    const [index, ...members] = listOf(text);
    return members[Number(index)] ?? '-1';
  },
};
