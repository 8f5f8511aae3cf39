import type { Collection, Expression, External, Place, Template, Term } from '../program.ts';
import type { Scanner } from './scanner.ts';

/** The parsers of arguments. They are passed in because arguments hold keywords in turn. */
export interface Arguments {
  list(s: Scanner): Template[];
  variable(s: Scanner): Place | Collection | External | undefined;
  expression(s: Scanner): Expression;
}

const KEYWORDS =
  'eval rand random arg nick config push unshift pop shift keys values delete exists defined';
const keywords = new Set(KEYWORDS.split(' '));

/** A keyword such as `&rand(1, 6)` or a call of a sub, if one starts here. */
export function parseKeyword(s: Scanner, parse: Arguments): Term | undefined {
  const start = s.position;
  const head = s.take(/(?:[&@]|\b)[A-Za-z_]\w*[ \t]*\(/y);
  if (head === undefined) return undefined;
  const name = head.replace(/\W/g, '');
  if (/^[&@]/.test(head) && keywords.has(name)) return s.nested(() => parseCall(s, name, parse));
  if (s.subs.has(name)) return { kind: 'sub', name, args: s.nested(() => parse.list(s)) };
  s.position = start;
  if (s.sees(/(?<![\w&])&\w+\(/y)) s.fail(`a sub or a keyword (${[...keywords].join(', ')})`);
  return undefined;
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

  switch (kind) {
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
      const [value = []] = values(1, 1, 'an array and one new member');
      return { kind, name, value };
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
      return closed(parseNick(s));
  }
}

export function isCollection(term: Term): term is Collection {
  return term.kind === 'array' || term.kind === 'hash';
}

/** Its argument is taken as it is written, so the result is a constant. */
function parseNick(s: Scanner): Term {
  const word = s.expect(/(?:[^()\n]|\([^()\n]*\))*/y, 'a word').trim();
  return { kind: 'quoted', text: [word.replace(/[\\^$.*+?()[\]{}|/@%&"'#-]/g, '\\$&')] };
}
