/** Reads API Extractor's rollup. In it, a declaration starts a line and a member is indented. */

export interface Documented {
  /** On one line. */
  signature: string;
  /** As Markdown. It is empty if there is none. */
  comment: string;
}

export interface Declaration extends Documented {
  name: string;
  kind: string;
  /** The entry points that export it. */
  from: string[];
  members: Documented[];
}

const DECLARATION = /^(\/\*\*[^]*?\*\/\n)?declare ((\w+) (\w+).*(?:\n[ }].*)*)/gm;
const MEMBER = /^( {4}\/\*\*[^]*?\*\/\n)? {4}([^\s/#}].*(?:\n(?: {5}| {4}\}).*)*)/gm;
const NAMESPACE = /^export declare namespace (\w+) \{\s*export \{([^}]*)/gm;

export function readDeclarations(rollup: string): Declaration[] {
  const text = withExportedNames(rollup);
  const entryPoints = [...text.matchAll(NAMESPACE)].map(([, name, list = '']) => ({
    path: name === 'plugpen' ? name : `plugpen/${name}`,
    names: list.split(/[\s,]+/),
  }));
  return [...text.matchAll(DECLARATION)].map(([, comment, code = '', kind = '', name = '']) => {
    const [head = ''] = code.split('\n');
    const hasMembers = kind !== 'type' && kind !== 'function' && /\{\}?$/.test(head);
    const members = hasMembers ? [...code.matchAll(MEMBER)] : [];
    return {
      name,
      kind,
      from: entryPoints.filter(({ names }) => names.includes(name)).map(({ path }) => path),
      signature: oneLine(hasMembers ? head.replace(/:? \{\}?$/, '') : code),
      comment: markdownOf(comment),
      members: members.map(([, about, member = '']) => ({
        signature: oneLine(member),
        comment: markdownOf(about),
      })),
    };
  });
}

/** Of two types with one name, the rollup numbers either. Here the exported one keeps the name. */
function withExportedNames(rollup: string): string {
  let text = rollup;
  for (const [clause, numbered = '', name = ''] of rollup.matchAll(/(\w+_\d+) as (\w+)/g)) {
    text = text
      .replace(clause, numbered)
      .replace(new RegExp(`\\b(?:${numbered}|${name})\\b`, 'g'), (found) =>
        found === name ? numbered : name,
      );
  }
  return text;
}

function oneLine(code: string): string {
  const line = code
    .replace(/\/\*\*[^]*?\*\//g, '')
    .replace(/\s+/g, ' ')
    .replace(/;( \}|$)/g, '$1');
  // An optional field may be `undefined` without saying so.
  return line.replace(/^((?:readonly )?\w+\?: .*) \| undefined$/, '$1');
}

function markdownOf(comment = ''): string {
  return comment
    .replace(/^\s*\/\*\*|\*\/\s*$/g, '')
    .replace(/^ *\* ?/gm, '')
    .replace(/^@example\n/gm, '\n')
    .trim();
}
