import { readdir, readFile } from 'node:fs/promises';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(?:licen[cs]e|copying|notice)/i;

/** Code that a package says it copied, from a project whose notice it does not ship either. */
const COPIED_FROM: Record<string, string> = {
  'path-unified':
    'Its source says that it is a copy of lib/path.js from Node.js 21.5.0. That file is under\nthe MIT licence, copyright Joyent, Inc. and other Node contributors.',
};

interface Declared {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
  repository?: string | { url: string };
}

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
  const declared: Declared = JSON.parse(await read('package.json'));
  const { name, version, license } = declared;
  const files = (await readdir(folder)).filter((file) => LICENCE_FILE.test(file)).toSorted();
  const texts = await Promise.all(files.map(read));
  if (texts.length === 0) texts.push(...(await fromDeclaration(declared)));
  return [`${name} ${version} (${license})`, ...texts.map((text) => text.trim())].join('\n\n');
}

/** For a package that ships no licence text. No copyright line is made up for it. */
async function fromDeclaration({ name, license, author, repository }: Declared): Promise<string[]> {
  if (license !== 'MIT') {
    throw new Error(
      `${name} ships no licence text, and its terms (${license}) are not known here.`,
    );
  }
  const declaration = [
    'This package ships no licence text. Its package.json declares:',
    `  license: ${license}`,
    author && `  author: ${typeof author === 'string' ? author : author.name}`,
    repository && `  repository: ${typeof repository === 'string' ? repository : repository.url}`,
    COPIED_FROM[name],
  ];
  const own = await readFile('LICENSE', 'utf8');
  return [
    declaration.filter(Boolean).join('\n'),
    'The standard terms of the MIT licence:',
    own.slice(own.indexOf('Permission is hereby granted')),
  ];
}
