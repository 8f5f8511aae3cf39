/** A one-off script as the files of a plugin with one action. Nothing of it runs here. */
import { isBuiltin } from 'node:module';
import { type Node, parse, type Program } from 'acorn';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { PackageFiles } from '../contents/files.ts';
import { printable } from '../formats/text.ts';

const MAX_SCRIPT_LENGTH = 1_000_000;

/** A name that no script uses. It is the action's input, and so `undefined` at first. */
const RESULT = '$plugpenResult';

export const SCRIPT_ACTION = 'run';

export interface Script {
  /** The npm packages that it imports. */
  packages: string[];
  files(packageJson: object): PackageFiles;
}

/** Its result is what it returns, its default export, or else its last expression. */
export function readScript(source: string): Script {
  const { body } = parseScript(source);
  const textOf = ({ start, end }: Node): string => source.slice(start, end);
  const exportsDefault = body.some(({ type }) => type === 'ExportDefaultDeclaration');
  const last = body.findLast(({ type }) => type !== 'EmptyStatement');
  const imports: string[] = [];
  const packages = new Set<string>();
  let code = '';
  let at = 0;
  for (const node of body) {
    code += source.slice(at, node.start);
    at = node.end;
    if (node.type === 'ImportDeclaration') {
      imports.push(textOf(node));
      code += `;${textOf(node).replace(/[^\n]/g, '')}`;
      const name = packageOf(String(node.source.value));
      if (name) packages.add(name);
    } else if (node.type === 'ExportDefaultDeclaration') {
      code += `;${RESULT} = (${textOf(node.declaration)});`;
    } else if (node.type === 'ExportNamedDeclaration' && node.declaration) {
      code += textOf(node.declaration);
    } else if (node.type === 'ExpressionStatement' && node === last && !exportsDefault) {
      code += `;${RESULT} = (${textOf(node.expression)});`;
    } else code += textOf(node);
  }
  // The script starts on the first line, so that errors give its own line numbers.
  const action = `async (${RESULT}, ctx) => { {${code.replace(/^\ufeff?#!/, '//')}\n} return ${RESULT}; }`;
  const entry = `export default { actions: { ${SCRIPT_ACTION}: ${action} } };\n${imports.join('\n')}`;
  return {
    packages: [...packages],
    files: (packageJson) =>
      new Map([
        ['package.json', Buffer.from(JSON.stringify({ ...packageJson, main: 'script.js' }))],
        ['script.js', Buffer.from(entry)],
      ]),
  };
}

function parseScript(source: string): Program {
  try {
    if (typeof source !== 'string' || source.length > MAX_SCRIPT_LENGTH) {
      throw new RangeError(`expected text of at most ${MAX_SCRIPT_LENGTH} characters`);
    }
    return parse(source.replace(/^\ufeff#!/, ' //'), {
      ecmaVersion: 'latest',
      sourceType: 'module',
      allowReturnOutsideFunction: true,
    });
  } catch (error) {
    const message = `The script is not valid JavaScript: ${printable(messageOf(error))}`;
    throw new PlugpenError('BUILD_FAILED', message, {
      hint: 'Correct the script at that line and column.',
    });
  }
}

export function packageOf(specifier: string): string | undefined {
  const name = /^(?:@[^/]+\/)?[^./][^/]*/.exec(specifier)?.[0];
  return isBuiltin(specifier) || name === 'plugpen' ? undefined : name;
}
