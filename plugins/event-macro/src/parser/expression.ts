import { limits } from '../limits.ts';
import type { Expression, Term } from '../program.ts';
import type { Scanner } from './scanner.ts';

/** The parsers of operands, passed in because an operand may hold an expression in turn. */
interface Operands {
  term(s: Scanner): Term | undefined;
  quoted(s: Scanner): Term;
}

/** Binary operators, loosest first, as in Perl. */
const LEVELS = [
  /\|\|/y,
  /&&/y,
  /==|!=|<=>|(?:eq|ne|cmp)\b/y,
  /<=(?!>)|>=|<(?!=)|>|(?:lt|gt|le|ge)\b/y,
  /[-+.]/y,
  /[*/%]/y,
];
const FUNCTION = /(?:int|abs|sqrt|length|lc|uc|min|max|defined)(?=[ \t]*\()/y;
const NUMBER = /0x[\da-f]+|(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?/iy;

/** The contents of `&eval( )`. */
export function parseExpression(s: Scanner, operands: Operands): Expression {
  let operators = 0;
  return loosest();

  function loosest(): Expression {
    return chain(/or\b/y, () => chain(/and\b/y, negation));
  }

  function negation(): Expression {
    if (!s.token(/not\b/y)) return choice();
    return { kind: 'function', name: '!', args: [s.nested(negation)] };
  }

  function choice(): Expression {
    const test = binary(0);
    if (!s.token(/\?/y)) return test;
    const yes = s.nested(choice);
    s.expect(/:/y, '":"');
    return { kind: 'choice', test, yes, no: s.nested(choice) };
  }

  function binary(level: number): Expression {
    const pattern = LEVELS[level];
    return pattern ? chain(pattern, () => binary(level + 1)) : unary();
  }

  function chain(pattern: RegExp, operand: () => Expression): Expression {
    let left = operand();
    for (let operator; (operator = s.token(pattern));) {
      if (++operators > limits.evalOperators)
        s.fail(`an expression within the limit of ${limits.evalOperators} operators`);
      left = { kind: 'binary', operator, left, right: operand() };
    }
    return left;
  }

  function unary(): Expression {
    const name = s.token(/[-+!]/y);
    if (name) return { kind: 'function', name, args: [s.nested(unary)] };
    const left = primary();
    if (!s.token(/\*\*/y)) return left;
    return { kind: 'binary', operator: '**', left, right: s.nested(unary) };
  }

  function primary(): Expression {
    s.blanks();
    const number = s.take(NUMBER);
    if (number) return { kind: 'value', value: [String(Number(number))] };
    const term = s.sees(/["']/y) ? operands.quoted(s) : operands.term(s);
    if (term) return { kind: 'value', value: [term] };
    const name = s.take(FUNCTION);
    s.expect(/\(/y, 'a number, a variable, a quoted text or "("');
    const first = s.nested(loosest);
    const args = [first];
    while ((name === 'min' || name === 'max') && s.token(/,/y)) args.push(s.nested(loosest));
    s.expect(/\)/y, 'an operator or ")"');
    return name ? { kind: 'function', name, args } : first;
  }
}
