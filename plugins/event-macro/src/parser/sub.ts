import { limits } from '../limits.ts';
import type { Sub } from '../program.ts';
import type { Scanner } from './scanner.ts';

/** What one attempt to compile costs at least, in characters. */
const ATTEMPT_CHARS = 1_000;

/**
 * Gives a parser for the subs of one file. A body ends at the first `}` before which it is complete
 * JavaScript, so the engine itself decides which braces are in strings, comments and patterns.
 */
export function subParser(s: Scanner): () => Sub {
  let budget: number = limits.subSearchChars;
  return () => {
    const names = s.token(/\([^()\n]*\)/y)?.slice(1, -1) ?? '...args';
    s.gaps();
    s.expect(/\{/y, '"{"');
    const start = s.position;
    const closers = /\}(?=[ \t]*(?:$|[#;]))/gm;
    closers.lastIndex = start;
    let problem: string | undefined;
    for (let closer; (closer = closers.exec(s.source));) {
      const body = s.source.slice(start, closer.index);
      if ((budget -= body.length + ATTEMPT_CHARS) < 0) {
        problem = `${problem ?? 'none found'}, within the size limit of subs`;
        break;
      }
      const sub = compile(names, body);
      if (sub instanceof Error) {
        if (body.endsWith('\n')) problem ??= sub.message;
        // A stray parenthesis compiles only if this brace is within a line comment.
      } else if (compile(names, `${body})`) instanceof Error) {
        s.position = closers.lastIndex;
        return sub;
      }
    }
    return s.fail(`JavaScript and a closing "}"${problem ? ` (${problem})` : ''}`, start);
  };
}

function compile(names: string, body: string): Sub | Error {
  try {
    return new Function(names, body) as Sub;
  } catch (error) {
    return error as Error;
  }
}
