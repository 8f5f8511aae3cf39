import { invalid } from '../errors.ts';
import type { Command, Do, External, Phrase, Template } from '../program.ts';
import { unknownWord } from '../spelling.ts';
import { parseInput } from './input.ts';
import type { Scanner } from './scanner.ts';
import { literalOf, parseValue, parseWord, type Stop } from './template.ts';

type Reading<T> = { value: T; reads: External[]; end: number } | Error;

/** Made once, since a file may hold thousands of one-word commands and errors are slow to make. */
const LACKS_ACTION = invalid('Expected the name of an action after that of the plugin.');

/**
 * What follows `do`. Whether its first word names a plugin is known only when it runs, so with a
 * default service the rest is read in both ways.
 */
export function parseDo(s: Scanner, end: Stop): Command {
  s.blanks();
  const start = s.position;
  const target = parseWord(s, end, 'a plugin, "service" or "emit"');
  const { commands } = s.vocabulary;
  const first = literalOf(target);
  if (!commands || first === 'service' || first === 'emit') return parseAction(s, target, end);

  const action = s.atEnd() ? LACKS_ACTION : attempt(s, () => parseAction(s, target, end));
  const words = attempt(s, () => parseCommandWords(s, end));
  const listed = first !== undefined && commands.words?.includes(first);
  if (action instanceof Error && first !== undefined && listed === false)
    s.fail('a command or a plugin and its action', start, unknownWord(first, commands.words ?? []));

  // They can end apart, as at a ";" within JSON. Then only one of them can stand.
  const chosen = action instanceof Error || (listed && !(words instanceof Error)) ? words : action;
  if (chosen instanceof Error) throw chosen;
  s.position = chosen.end;
  const kept = <T>(reading: Reading<T>): Reading<T> =>
    reading instanceof Error || reading.end === chosen.end
      ? reading
      : invalid('It is not clear where this command ends. Escape its ";", "#" or brackets.');
  return { op: 'command', target, commands, action: kept(action), words: kept(words) };
}

function parseAction(s: Scanner, target: Template, end: Stop): Do {
  const name = parseWord(s, end, 'the name of an action, a service or an event');
  const input = parseInput(s, end);
  s.blanks();
  if (!s.atEnd() && !s.sees(/if\b/y)) s.fail('the end of the line');
  return { op: 'do', target, name, input };
}

/** The words of a console command, in which only blanks and quotes mean anything. */
function parseCommandWords(s: Scanner, end: Stop): Phrase {
  const phrase: Phrase = [];
  for (;;) {
    const gap = s.take(/[ \t]*/y) ?? '';
    if (end()) return phrase;
    phrase.push({ gap, word: parseValue(s, () => s.sees(/[ \t]/y) || end(), false) });
  }
}

/** Parses, and goes back to where it began. */
function attempt<T>(s: Scanner, parse: () => T): Reading<T> {
  const { position, reads } = s;
  s.reads = [];
  try {
    return { value: parse(), reads: s.reads, end: s.position };
  } catch (error) {
    return error as Error;
  } finally {
    Object.assign(s, { position, reads });
  }
}
