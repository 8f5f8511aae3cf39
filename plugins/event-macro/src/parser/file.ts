import { limits } from '../limits.ts';
import type { Automacro, Program } from '../program.ts';
import { invalid } from '../errors.ts';
import type { Vocabulary } from '../vocabulary.ts';
import { AUTOMACRO_WORDS, parseAutomacro } from './automacro.ts';
import { KEYWORDS } from './keywords.ts';
import { parseMacro } from './macro.ts';
import { Scanner } from './scanner.ts';
import { subParser } from './sub.ts';

/** The name of a macro or an automacro, which may be several words. */
const BLOCK_NAME = /[^\s{}();]+(?:[ \t]+[^\s{}();#]+)*/y;

/** Refuses a vocabulary with a word that the language has, since it would never be used. */
export function checkVocabulary({ conditions = {}, keywords = {} }: Vocabulary): void {
  const taken =
    AUTOMACRO_WORDS.find((word) => Object.hasOwn(conditions, word)) ??
    KEYWORDS.find((word) => Object.hasOwn(keywords, word));
  if (taken) throw invalid(`"${taken}" is a word of the language. Rename it in the vocabulary.`);
}

/** Parses a whole macro file. None of its code runs. */
export function parseFile(
  source: string,
  vocabulary: Vocabulary = {},
  tolerate?: Scanner['tolerate'],
): Program {
  const s = new Scanner(source, vocabulary);
  s.tolerate = tolerate;
  const parseSub = subParser(s);
  const macros: Program['macros'] = new Map();
  const subs: Program['subs'] = new Map();
  const automacros = new Map<string, Automacro>();
  const called = new Map<string, number>();

  for (s.gaps(); s.char !== ''; s.gaps()) {
    const kind = s.expect(/(?:macro|automacro|sub)\b/y, '"macro", "automacro" or "sub"');
    const name = s.expect(kind === 'sub' ? /[A-Za-z_]\w*/y : BLOCK_NAME, `a name for the ${kind}`);
    const taken = kind === 'macro' ? macros : kind === 'sub' ? subs : automacros;
    if (taken.has(name)) s.fail(`a name that no other ${kind} has`, s.position - name.length);
    if (kind === 'macro') macros.set(name, parseMacro(s, name));
    else if (kind === 'sub') subs.set(name, parseSub());
    else if (automacros.size < limits.automacros)
      automacros.set(name, parseAutomacro(s, name, called.set.bind(called)));
    else s.fail(`no more than the limit of ${limits.automacros} automacros`);
  }
  for (const [name, position] of called)
    if (!macros.has(name)) s.fail('the name of a macro in this file', position);

  const priority = (auto: Automacro): number => auto.parameters.priority ?? 0;
  const sorted = [...automacros.values()].sort((a, b) => priority(a) - priority(b));
  return { macros, subs, automacros: sorted, assigned: s.assigned, ranged: s.ranged };
}
