import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { expect, test } from 'vitest';
import type { Output } from '../../host/cli/output.ts';
import { defineProgram } from '../../host/cli/program.ts';
import packageJson from '../../package.json' with { type: 'json' };
import { allBlocks, faultsOf, linesOf, PAGES, ROOT, tokensOf } from './pages.ts';
import { splitLine } from './shell.ts';

const REFERENCE = 'docs/reference/cli.md';
const SHELL_COMMANDS = ['cat', 'cd', 'curl', 'echo', 'export', 'mkdir', 'node'];
const NPM_COMMANDS = [
  'audit',
  'shrinkwrap',
  'ci',
  'init',
  'install',
  'pack',
  'publish',
  'test',
  'version',
];
/** In prose, a command may be named without its arguments. */
const INCOMPLETE = ['commander.missingArgument', 'commander.help'];

test('every line of an sh block is a command that exists, with options and arguments that fit', async () => {
  const faults = await faultsOf(allBlocks('sh').flatMap(linesOf), ({ text }) => checkLine(text));
  expect(faults).toEqual([]);
});

test('the npm and plugpen commands of a Dockerfile exist', async () => {
  const lines = allBlocks('dockerfile')
    .flatMap(linesOf)
    .filter(({ text }) => /^RUN np[mx] /.test(text));
  expect(await faultsOf(lines, ({ text }) => checkLine(text.slice('RUN '.length)))).toEqual([]);
});

test('commands in prose exist, with their options', async () => {
  const spans = PAGES.flatMap((page) => tokensOf(page, 'codespan')).filter(({ text }) =>
    /^(?:npx|npm|plugpen) /.test(text),
  );
  const faults = await faultsOf(spans, ({ text }) =>
    checkLine(text).catch((error) => {
      if (!INCOMPLETE.includes(error.code)) throw error;
    }),
  );
  expect(faults).toEqual([]);
});

test('the page on the command line names no option that does not exist', async () => {
  const program = inertProgram();
  const known = [program, ...leavesOf(program)].flatMap(flagsOf);
  const faults = await faultsOf(tokensOf(REFERENCE, 'codespan'), ({ raw }) => {
    for (const flag of flagsIn(raw)) assert(known.includes(flag), `${flag} is no option`);
  });
  expect(faults).toEqual([]);
});

async function checkLine(line: string): Promise<void> {
  const tarball = `plugpen-${packageJson.version}.tgz`;
  for (const [named] of line.matchAll(/plugpen-\d[\w.-]*\.tgz/g))
    assert(named === tarball, `the tarball is ${tarball}`);

  for (const words of splitLine(line).commands) {
    const [name = '', ...args] = words[0] === 'npx' ? words.slice(1) : words;
    if (name === 'plugpen') await inertProgram().parseAsync(args, { from: 'user' });
    else if (name === 'npm') checkNpm(args);
    else if (words[0] === 'npx')
      assert(existsSync(path.join(ROOT, 'node_modules/.bin', name)), `${name} is not installed`);
    else if (name.includes('/')) assert(existsSync(path.join(ROOT, name)), `no file ${name}`);
    else assert(SHELL_COMMANDS.includes(name), `no check knows the command ${name}`);
  }
}

function checkNpm([command = '', ...args]: string[]): void {
  if (command !== 'run') return assert(NPM_COMMANDS.includes(command), `unknown: npm ${command}`);
  const script = args.find((arg) => !arg.startsWith('-')) ?? '';
  assert(Object.hasOwn(packageJson.scripts, script), `package.json has no script "${script}"`);
}

/** The real command line, with actions that do nothing. */
function inertProgram(): Command {
  const silent = { print() {}, note() {} } as unknown as Output;
  const { program } = defineProgram(silent, new AbortController().signal);
  for (const command of leavesOf(program)) command.action(() => {});
  return program;
}

function leavesOf(command: Command): Command[] {
  return command.commands.length === 0 ? [command] : command.commands.flatMap(leavesOf);
}

function flagsOf(command: Command): string[] {
  const options = command.createHelp().visibleOptions(command);
  return options.flatMap(({ short, long }) => [short ?? [], long ?? []].flat()).toSorted();
}

function codeIn(markdown: string): string[] {
  return [...markdown.matchAll(/`([^`]+)`/g)].map(([, code]) => code!);
}

function flagsIn(markdown: string): string[] {
  return codeIn(markdown)
    .flatMap((code) => code.match(/(?<=^|\s)--?[a-z][a-z-]*/g) ?? [])
    .toSorted();
}
