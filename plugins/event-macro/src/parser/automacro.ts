import { isKeyOf, parameters } from '../parameters.ts';
import type { Automacro, Condition, External } from '../program.ts';
import { resembles, unknownWord } from '../spelling.ts';
import { lookUp } from '../vocabulary.ts';
import { MACRO_NAME } from './command.ts';
import { parseCondition, parseTest, seesTest } from './condition.ts';
import { parseMacro } from './macro.ts';
import type { Scanner } from './scanner.ts';
import { hasDots, NAME, parseText, parseWord } from './template.ts';
import { parseWordCondition } from './word-condition.ts';

export const AUTOMACRO_WORDS = ['call', 'event', 'set', ...Object.keys(parameters)];

/** `onCall` learns where a macro is named, since it may be defined further down. */
export function parseAutomacro(
  s: Scanner,
  name: string,
  onCall: (macro: string, position: number) => void,
): Automacro {
  const auto: Automacro = {
    name,
    call: '',
    args: [],
    parameters: {},
    event: undefined,
    conditions: [],
    sets: [],
    reads: [],
  };
  s.gaps();
  s.expect(/\{/y, '"{"');
  s.blockLine = s.lineAt();
  for (s.gaps(); s.char !== '}'; s.gaps()) {
    if (s.char === '') s.fail(`"}" to close the automacro of line ${s.blockLine}`);
    const start = s.position;
    if (s.take(/call\b/y)) {
      if (auto.call) s.fail('only one "call"', start);
      if (s.sees(/\s*\{/y)) auto.call = parseMacro(s, name);
      else {
        auto.call = s.expect(MACRO_NAME, 'the name of a macro, or "{"');
        onCall(auto.call, s.position - auto.call.length);
        s.token(/--(?!\S)/y);
        for (s.blanks(); !s.atEnd(); s.blanks())
          auto.args.push(parseWord(s, () => s.atEnd(), 'an argument'));
      }
    } else parseLine(s, auto);
    auto.reads.push(...s.takeReads());
    s.endOfCommand();
  }
  if (!auto.call) s.fail('a "call" in this automacro');
  if (!auto.event && auto.conditions.length === 0) s.fail('a condition in this automacro');
  s.position++;
  return auto;
}

function parseLine(s: Scanner, auto: Automacro): void {
  const start = s.position;
  const word = s.take(/[A-Za-z][\w.-]*(?![\w.(-])/y);
  const meaning = word && lookUp(s.vocabulary.conditions, word);
  const text = (): string => s.source.slice(start, s.position).trim();
  const listen = (event: string): void => {
    if (auto.event) s.fail('at most one event condition', start);
    auto.event = event;
  };
  if (word && meaning) {
    if ('event' in meaning) listen(meaning.event);
    const condition = parseWordCondition(s, word, meaning);
    auto.conditions.push({ text: text(), condition, reads: s.takeReads() });
  } else if (word === 'event') {
    listen(s.expect(/[\w@/:*.-]+/y, 'the name of an event'));
  } else if (word === 'set') {
    const name = s.expect(NAME, 'the name of a variable');
    s.assigned.add(`$${name}`);
    const value = parseText(s, () => s.atEnd());
    if (hasDots(value)) s.ranged.add(`$${name}`);
    auto.sets.push([name, value]);
  } else if (word && isKeyOf(parameters, word)) {
    if (word in auto.parameters) s.fail(`only one "${word}"`, start);
    const { expected, read } = parameters[word];
    s.blanks();
    const valueStart = s.position;
    while (!s.atEnd()) s.position++;
    const value = read(s.source.slice(valueStart, s.position).trim());
    Object.assign(auto.parameters, { [word]: value ?? s.fail(expected, valueStart) });
  } else {
    const condition = word ? parseSharedTest(s, word, start) : parseCondition(s);
    auto.conditions.push({ text: text(), condition, reads: [] });
  }
}

/** A line such as `battery < 20` tests the shared variable of that name. */
function parseSharedTest(s: Scanner, name: string, start: number): Condition {
  if (!seesTest(s)) s.blanks();
  const known = s.conditionWords;
  if (!seesTest(s) || looksLikeCondition(name, known)) {
    const advice = unknownWord(name, [...known, ...AUTOMACRO_WORDS]);
    const shared = seesTest(s) ? ` For a shared variable, write $.shared{${name}}.` : '';
    s.fail('a condition or a parameter', start, advice + shared);
  }
  const shared: External = { kind: 'shared', name: [name] };
  s.reads.push(shared);
  return { kind: 'compare', left: [shared], test: parseTest(s) };
}

/** A misspelt condition must not pass for a shared variable, which would just never be set. */
function looksLikeCondition(name: string, known: string[]): boolean {
  return /^[A-Z]/.test(name) ? known.length > 0 : known.some((word) => resembles(name, word));
}
