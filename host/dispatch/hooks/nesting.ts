/**
 * Balanced tags are not enough. A browser ends misplaced elements early, as in `<li><div><li>`, and
 * the end tags that are left over then close the application's own elements.
 */

const INLINE = [
  ...'a abbr b br code del em i img ins kbd mark q s small span strong sub sup time u'.split(' '),
  ...'input select textarea datalist label'.split(' '),
];
const TEXT_BLOCKS = 'p pre h1 h2 h3 h4 h5 h6'.split(' ');
const FLOW = [
  ...INLINE,
  ...TEXT_BLOCKS,
  ...'div section blockquote hr ul ol dl table details fieldset'.split(' '),
];
const EMPTY = new Set(['br', 'hr', 'img', 'input']);

/** What each element may hold, where that is not `FLOW`. */
const CHILDREN = new Map<string, string[]>([
  ...[...INLINE, ...TEXT_BLOCKS, 'summary', 'caption', 'legend'].map((tag): [string, string[]] => [
    tag,
    INLINE,
  ]),
  ['ul', ['li']],
  ['ol', ['li']],
  ['dl', ['dt', 'dd']],
  ['details', ['summary', ...FLOW]],
  ['table', ['caption', 'thead', 'tbody', 'tfoot', 'tr']],
  ['thead', ['tr']],
  ['tbody', ['tr']],
  ['tfoot', ['tr']],
  ['tr', ['th', 'td']],
  ['fieldset', ['legend', ...FLOW]],
  ['select', ['optgroup', 'option']],
  ['optgroup', ['option']],
  ['datalist', ['option']],
  ['option', []],
  ['textarea', []],
]);

/** With the form controls, which most hooks leave out. */
export const KNOWN_TAGS = [...new Set([...CHILDREN.values()].flat())];

/** Drops misplaced tags and keeps their text. `html` is sanitised, so each `<` begins a tag. */
export function wellNested(html: string): string {
  const open: { name: string; kept: boolean }[] = [];
  return html.replace(/<(\/?)(\w+)[^>]*>/g, (tag, closing: string, name: string) => {
    if (closing) return open.pop()?.kept ? tag : '';
    const parents = open.filter((one) => one.kept).map((one) => one.name);
    const fits = (CHILDREN.get(parents.at(-1) ?? '') ?? FLOW).includes(name);
    const kept = fits && !(name === 'a' && parents.includes('a'));
    if (!EMPTY.has(name)) open.push({ name, kept });
    return kept ? tag : '';
  });
}
