/** A one-off script as the files of a plugin with one action. Nothing of it runs here. */
import { isBuiltin } from 'node:module';
import { parse, type Program } from 'acorn';
import { messageOf, PlugpenError } from '../sdk/errors.ts';
import type { PackageFiles } from './contents/files.ts';
import { printable } from './text.ts';

const MAX_SCRIPT_LENGTH = 1_000_000;

export const SCRIPT_ACTION = 'run';

export interface Script {
  /** The npm packages that it imports. */
  packages: string[];
  files(packageJson: object): PackageFiles;
}

/** Its result is what it returns, its default export, or else its last expression. */
export function readScript(source: string): Script {
  const { body } = parseScript(source);
  const imports: string[] = [];
  const packages = new Set<string>();
  let code = '';
  let at = 0;
  for (const node of body) {
    const text = source.slice(node.start, node.end);
    code += source.slice(at, node.start);
    at = node.end;
    if (node.type === 'ImportDeclaration') {
      imports.push(text.replace(/\r?\n/g, ' '));
      code += text.replace(/[^\n]/g, '');
      const name = packageOf(String(node.source.value));
      if (name) packages.add(name);
    } else if (node.type === 'ExportDefaultDeclaration') {
      code += `;return (${source.slice(node.declaration.start, node.declaration.end)});`;
    } else if (node.type === 'ExpressionStatement' && node === body.at(-1)) {
      code += `;return (${source.slice(node.expression.start, node.expression.end)});`;
    } else code += text;
  }
  // On one line with the script's first, so that errors give its own line numbers.
  const entry = `${imports.join(';')};export default { actions: { ${SCRIPT_ACTION}: async (_, ctx) => { {${code}\n} } } };`;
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
    return parse(source, {
      ecmaVersion: 'latest',
      sourceType: 'module',
      allowReturnOutsideFunction: true,
      allowHashBang: false,
    });
  } catch (error) {
    throw new PlugpenError(
      'BUILD_FAILED',
      `The script is not valid JavaScript: ${printable(messageOf(error))}`,
      {
        hint: 'Correct the script at that line and column.',
      },
    );
  }
}

function packageOf(specifier: string): string | undefined {
  const name = /^(?:@[^/]+\/)?[^./][^/]*/.exec(specifier)?.[0];
  return isBuiltin(specifier) || name === 'plugpen' ? undefined : name;
}
