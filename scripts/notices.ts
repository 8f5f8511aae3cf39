import { readdir, readFile } from 'node:fs/promises';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(?:licen[cs]e|copying|notice)/i;

/** The licences of the packages that esbuild's inputs belong to. */
export async function noticesFor(inputs: string[]): Promise<string> {
  // An input that a `browser` field turned off adds no code.
  const bundled = inputs.filter((input) => !input.startsWith('(disabled):'));
  const folders = new Set(bundled.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const notices = new Set(await Promise.all([...folders].map(noticeOf)));
  const heading = 'The code in this folder includes these packages, under their own licences.';
  return `${[heading, ...[...notices].toSorted()].join(`\n\n${'='.repeat(80)}\n`)}\n`;
}

async function noticeOf(folder: string): Promise<string> {
  const read = (file: string): Promise<string> => readFile(`${folder}/${file}`, 'utf8');
  const { name, version, license }: Record<string, string> = JSON.parse(await read('package.json'));
  const files = (await readdir(folder)).filter((file) => LICENCE_FILE.test(file)).toSorted();
  const texts = await Promise.all(files.map(read));
  if (texts.length === 0) texts.push('This package names its licence, but ships no text of it.');
  return [`${name} ${version} (${license})`, ...texts.map((text) => text.trim())].join('\n\n');
}
