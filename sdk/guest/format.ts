import { MAX_TEXT_LENGTH } from '../limits.ts';

const MAX_DEPTH = 4;
const MAX_ITEMS = 50;

/** Joins the arguments of a log call as a console does, `%s` and its kin included. */
export function formatLine(parts: unknown[]): string {
  const rest = [...parts];
  const words: string[] = [];
  if (typeof rest[0] === 'string' && rest.length > 1) {
    const template = (rest.shift() as string).slice(0, MAX_TEXT_LENGTH);
    words.push(template.replace(/%[sdifoOjc%]/g, (mark) => substitute(mark, rest)));
  }
  for (const part of rest) words.push(formatPart(part));
  return words.join(' ').slice(0, MAX_TEXT_LENGTH);
}

function substitute(mark: string, rest: unknown[]): string {
  if (mark === '%%') return '%';
  if (rest.length === 0) return mark;
  const part = rest.shift();
  if (mark === '%c') return '';
  if (mark === '%i') return String(Math.trunc(Number(part)));
  return mark === '%d' || mark === '%f' ? String(Number(part)) : formatPart(part);
}

function formatPart(part: unknown): string {
  return typeof part === 'string' ? part.slice(0, MAX_TEXT_LENGTH) : inspect(part, []);
}

function inspect(value: unknown, ancestors: object[]): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, MAX_TEXT_LENGTH));
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return `[Function: ${value.name || 'anonymous'}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Error) return String(value.stack ?? value);
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (value instanceof RegExp) return String(value);
  if (ancestors.includes(value)) return '[Circular]';
  if (ancestors.length >= MAX_DEPTH) return Array.isArray(value) ? '[Array]' : '[Object]';

  const child = (item: unknown): string => inspect(item, [...ancestors, value]);
  if (Array.isArray(value)) return `[${list(value, child)}]`;
  if (value instanceof Map) {
    return `Map {${list(value, ([key, item]) => `${child(key)} => ${child(item)}`)}}`;
  }
  if (value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value)) {
    return `${value.constructor.name} [${list(value as Iterable<unknown>, child)}]`;
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return child(value.toJSON());
  return `{${list(Object.entries(value), ([key, item]) => `${key}: ${child(item)}`)}}`;
}

function list<T>(items: Iterable<T>, format: (item: T) => string): string {
  const shown: string[] = [];
  let length = 0;
  for (const item of items) {
    if (shown.length === MAX_ITEMS || length > MAX_TEXT_LENGTH) {
      shown.push('...');
      break;
    }
    const text = format(item);
    shown.push(text);
    length += text.length;
  }
  return shown.length === 0 ? '' : ` ${shown.join(', ')} `;
}
