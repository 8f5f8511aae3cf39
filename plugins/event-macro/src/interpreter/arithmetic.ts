import { invalid } from '../errors.ts';
import type { Expression, Template } from '../program.ts';
import { exactNumber, formatNumber, isTrue, toNumber, toValue, type Value } from './values.ts';

/** Numbers stay numbers within an expression, so that it is rounded only once. */
type Operand = Value | number;

type Lookup = (value: Template) => Value;

export function evaluate(expression: Expression, lookup: Lookup): Value {
  return toValue(operand(expression, lookup));
}

function operand(node: Expression, lookup: Lookup): Operand {
  switch (node.kind) {
    case 'value':
      return lookup(node.value);
    case 'choice':
      return operand(holds(operand(node.test, lookup)) ? node.yes : node.no, lookup);
    case 'function': {
      const args = node.args.map((arg) => operand(arg, lookup));
      return finite(applyFunction(node.name, args));
    }
    case 'binary': {
      const { operator, right } = node;
      const left = operand(node.left, lookup);
      if (operator === '&&' || operator === 'and')
        return holds(left) ? operand(right, lookup) : left;
      if (operator === '||' || operator === 'or')
        return holds(left) ? left : operand(right, lookup);
      return finite(applyOperator(operator, left, operand(right, lookup)));
    }
  }
}

function applyFunction(name: string, args: Operand[]): Operand {
  const [first] = args;
  switch (name) {
    case '!':
      return truth(!holds(first));
    case '-':
      return -number(first);
    case 'defined':
      return truth(first !== undefined);
    case 'length':
      return Array.from(text(first)).length;
    case 'lc':
      return text(first).toLowerCase();
    case 'uc':
      return text(first).toUpperCase();
    case 'int':
      return Math.trunc(number(first));
    case 'abs':
    case 'sqrt':
    case 'min':
    case 'max':
      return Reflect.apply(Math[name], Math, args.map(number)) as number;
    default:
      return number(first);
  }
}

function applyOperator(operator: string, left: Operand, right: Operand): Operand {
  const a = number(left);
  const b = number(right);
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '**':
      return a ** b;
    case '/':
      return a / divisor(b);
    case '%': {
      // Perl's: of whole numbers, and with the sign of the right side.
      const modulus = divisor(Math.trunc(b));
      return ((Math.trunc(a) % modulus) + modulus) % modulus;
    }
    case '.':
      return text(left) + text(right);
    default: {
      const asText = /^[a-z]/.test(operator) || (isWord(left) && isWord(right));
      const order = asText ? compare(text(left), text(right)) : compare(a, b);
      return operator === '<=>' || operator === 'cmp' ? order : truth(satisfies(operator, order));
    }
  }
}

/** Whether the outcome of a comparison (-1, 0, 1, or `NaN` for unordered) fits an operator. */
export function satisfies(operator: string, order: number): boolean {
  if (operator === '<' || operator === 'lt') return order < 0;
  if (operator === '<=' || operator === 'le') return order <= 0;
  if (operator === '>' || operator === 'gt') return order > 0;
  if (operator === '>=' || operator === 'ge') return order >= 0;
  return (order === 0) !== (operator === '!=' || operator === 'ne');
}

function compare<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

function divisor(value: number): number {
  if (value === 0) throw invalid('Division by zero.');
  return value;
}

function finite(result: Operand): Operand {
  if (typeof result === 'number' && !Number.isFinite(result))
    throw invalid('The result of &eval is not a finite number.');
  return result;
}

function isWord(value: Operand): boolean {
  return typeof value === 'string' && Number.isNaN(exactNumber(value));
}

function truth(value: boolean): Operand {
  return value ? 1 : '';
}

function holds(value: Operand): boolean {
  return typeof value === 'number' ? value !== 0 : isTrue(value);
}

function number(value: Operand): number {
  return typeof value === 'number' ? value : toNumber(value);
}

function text(value: Operand): string {
  return typeof value === 'number' ? formatNumber(value) : (value ?? '');
}
