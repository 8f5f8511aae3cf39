import type { Declaration, Documented } from './declarations.ts';
import { block, code, opening } from './markdown.ts';

const ENTRY_POINTS = {
  plugpen: 'For the application.',
  'plugpen/sdk': 'For plugins.',
  'plugpen/server': 'For serving the HTTP API and the console.',
  'plugpen/testing': "For a plugin's tests.",
};

export function apiPage(declarations: Declaration[]): string {
  const all = inOrder(declarations);
  const links = (some: Declaration[]): string =>
    some.map((it) => `[${code(it.name)}](#${anchorOf(it, all)})`).join(', ');

  function section(it: Declaration): string[] {
    const members = membersOf(it, all);
    const words = [it, ...members].flatMap(({ signature }) => signature.split(/\W+/));
    const used = all.filter(
      (other) => other !== it && !isCallable(other) && words.includes(other.name),
    );
    const isWhole = it.members.length === 0;
    return [
      `### ${it.name}`,
      isWhole ? block('ts signature', it.signature) : code(it.signature),
      it.comment,
      members.map(item).join('\n'),
      used.length > 0 ? `Types: ${links(used)}.` : '',
    ];
  }

  const entryPoints = Object.entries(ENTRY_POINTS);
  return [
    opening(
      'API reference',
      'Look up a function, an option or a type.',
      'the doc comments in the source',
    ),
    ...entryPoints.flatMap(([path, purpose]) => {
      const exported = all.filter(({ from }) => from.includes(path));
      return [
        `**${code(path)}.** ${purpose}`,
        `- Values: ${links(exported.filter(isValue))}\n` +
          `- Types: ${links(exported.filter((it) => !isValue(it)))}`,
      ];
    }),
    ...entryPoints.flatMap(([path]) => [
      `## From ${path}`,
      ...all.filter(({ from }) => from[0] === path).flatMap(section),
    ]),
    '## Other types',
    'The exports above refer to these. They cannot be imported by name.',
    ...all.filter(({ from }) => from.length === 0).flatMap(section),
  ].join('\n\n');
}

/** Links each name of a type in `text`, for a page other than api.md. */
export function withTypeLinks(text: string, declarations: Declaration[]): string {
  const all = inOrder(declarations);
  return text.replace(/`([A-Z]\w+)(?:\[\])?`/g, (span, name: string) => {
    const found = all.find((it) => it.name === name);
    return found ? `[${span}](api.md#${anchorOf(found, all)})` : span;
  });
}

/** A function or `hook`. No signature refers to one, though a field may have its name. */
function isCallable({ kind, from }: Declaration): boolean {
  return from.length > 0 && (kind === 'function' || kind === 'const');
}

/** Of the classes, only the error is exported as a value. The host constructs the others. */
function isValue(it: Declaration): boolean {
  return isCallable(it) || it.name === 'PlugpenError';
}

/** Values first, so that `hook` has the plain anchor and `Hook` the numbered one. */
function inOrder(declarations: Declaration[]): Declaration[] {
  const rank = (it: Declaration): number => (isValue(it) ? 0 : it.from.length > 0 ? 1 : 2);
  return declarations.toSorted((a, b) => rank(a) - rank(b));
}

function anchorOf(it: Declaration, all: Declaration[]): string {
  const slug = it.name.toLowerCase();
  const earlier = all.filter(({ name }) => name.toLowerCase() === slug).indexOf(it);
  return earlier === 0 ? slug : `${slug}-${earlier}`;
}

/** With those that it inherits from a type that is not exported. */
function membersOf(it: Declaration, all: Declaration[]): Documented[] {
  // Its members are the rows of errors.md.
  if (it.name === 'errorHints') return [];
  const [, parentName] = /^\w+ \w+(?:<.*>)? extends (\w+)/.exec(it.signature) ?? [];
  const parent = all.find(({ name, from }) => name === parentName && from.length === 0);
  return [...(parent ? membersOf(parent, all) : []), ...it.members];
}

function item({ signature, comment }: Documented): string {
  return `- ${code(signature)}${comment && `\\\n${comment.replace(/^/gm, '  ')}`}`;
}
