import type { Collection, Expression, External, Place, Template, Term } from '../program.ts';
import { unknownWord } from '../spelling.ts';
import { lookUp } from '../vocabulary.ts';
import { parseKeywordWords, type ValueParsers } from './phrase.ts';
import type { Scanner } from './scanner.ts';

/** The parsers of arguments. They are passed in because arguments hold keywords in turn. */
export interface Arguments extends ValueParsers {
  list(s: Scanner): Template[];
  variable(s: Scanner): Place | Collection | External | undefined;
  expression(s: Scanner): Expression;
}

/** A sub of the same name takes the place of one of these. */
const YIELDING = ['split', 'strip', 'listlength', 'listitem'];
export const KEYWORDS = [
  ...'eval rand random arg nick config push unshift pop shift'.split(' '),
  ...'keys values delete exists defined'.split(' '),
  ...YIELDING,
];
/** Right after a letter, "R&D (new)" and "R&D(new)" are text. */
const LIKE_A_KEYWORD = /(?<![\w&])&\w+[ \t]*\(|(?<!&)&\w{2,}\(/y;
const PLAINLY_A_KEYWORD = /(?<![\w&])&\w+\(/y;

/** A keyword such as `&rand(1, 6)` or a call of a sub, if one starts here. */
export function parseKeyword(s: Scanner, parse: Arguments): Term | undefined {
  const start = s.position;
  const head = s.take(/(?:[&@]|\b)[A-Za-z_]\w*[ \t]*\(/y);
  if (head === undefined) return undefined;
  const name = head.replace(/\W/g, '');
  const isSub = s.subs.has(name);
  if (/^[&@]/.test(head) && KEYWORDS.includes(name) && !(isSub && YIELDING.includes(name)))
    return s.nested(() => parseCall(s, name, parse));
  if (isSub) return { kind: 'sub', name, args: s.nested(() => parse.list(s)) };
  const { keywords = {} } = s.vocabulary;
  const provider = head.startsWith('&') && lookUp(keywords, name);
  if (provider) {
    const phrase = s.nested(() => parseKeywordWords(s, parse));
    s.reads.push({ kind: 'ask', word: name, provider, phrase });
    return s.reads.at(-1);
  }
  s.position = start;
  if (!s.sees(LIKE_A_KEYWORD)) return undefined;
  if (s.tolerate && !s.sees(PLAINLY_A_KEYWORD)) {
    s.tolerate(
      `Line ${s.lineAt()}: "&${name}" is taken as text. Write \\& before you load it again.`,
    );
    return undefined;
  }
  const known = [...Object.keys(keywords), ...KEYWORDS, ...s.subs];
  return s.fail('a sub or a keyword', start, `${unknownWord(name, known)} As text, write \\&.`);
}

/** As a member of an array or hash, `undef` without quotes is no value. */
export function asMember(value: Template): Template {
  return value.length === 1 && value[0] === 'undef' ? [{ kind: 'undef' }] : value;
}

function parseCall(s: Scanner, kind: string, parse: Arguments): Term {
  const start = s.position;
  const values = (least: number, most: number, expected: string): Template[] => {
    const args = parse.list(s);
    return args.length >= least && args.length <= most ? args : s.fail(expected, start);
  };
  const collection = (wanted: Collection['kind']): string => {
    s.blanks();
    const found = parse.variable(s);
    if (found?.kind === wanted) return found.name;
    return s.fail(wanted === 'array' ? 'an array, such as @list' : 'a hash, such as %map', start);
  };
  const closed = (term: Term): Term => {
    s.expect(/\)/y, '")"');
    return term;
  };

  const rest = (): Template => parse.value(s, () => s.char === ')');

  switch (kind) {
    case 'strip':
    case 'listlength':
    case 'listitem':
      return closed({ kind, text: rest() });
    case 'split': {
      s.blanks();
      const separator = s.sees(/["']|\/(?:[^/\\\n]|\\.)*\/[imsu]*[ \t]*,/y)
        ? parse.pattern(s)
        : { source: parse.value(s, () => s.sees(/[,)]/y)), flags: '' };
      s.expect(/,/y, '"," and the text to split');
      return closed({ kind, ...separator, text: rest() });
    }
    case 'eval':
      return closed({ kind, expression: parse.expression(s) });
    case 'rand':
    case 'arg':
      return { kind, args: values(2, 2, `two arguments for &${kind}`) };
    case 'random':
      return { kind, args: values(1, Infinity, 'something to choose from') };
    case 'config': {
      const [name = []] = values(1, 1, 'one name');
      s.reads.push({ kind, name });
      return s.reads.at(-1) as External;
    }
    case 'push':
    case 'unshift': {
      const name = collection('array');
      s.expect(/,/y, '"," and the new member');
      s.assigned.add(`@${name}`);
      const value = rest();
      if (value.length === 0) s.fail('an array and one new member', start);
      return closed({ kind, name, value: asMember(value) });
    }
    case 'pop':
    case 'shift':
      return closed({ kind, name: collection('array') });
    case 'keys':
    case 'values':
      return closed({ kind, name: collection('hash') });
    case 'delete':
    case 'exists':
    case 'defined': {
      s.blanks();
      const place = parse.variable(s);
      if (kind === 'delete' && place?.kind !== 'entry')
        s.fail('a hash entry, such as $map{key}', start);
      if (!place || isCollection(place)) s.fail('a variable that starts with $', start);
      return closed({ kind, place });
    }
    default:
      return closed({ kind: 'nick', text: parseNick(s, parse) });
  }
}

export function isCollection(term: Term): term is Collection {
  return term.kind === 'array' || term.kind === 'hash';
}

/** One variable alone gives its value. Anything else is taken as it is written. */
function parseNick(s: Scanner, parse: Arguments): Template {
  s.blanks();
  const variable = s.sees(/\$\.?\w+(?:\.\w+)*(?:\[[^\]\n]+\]|\{[^}\n]+\})?[ \t]*\)/y);
  if (variable) return parse.value(s, () => s.char === ')');
  return [s.expect(/(?:[^()\n]|\([^()\n]*\))*/y, 'a word').trim()];
}
