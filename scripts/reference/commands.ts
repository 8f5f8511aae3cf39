import type { Argument, Option } from 'commander';
import type { Command } from '../../host/cli/command.ts';
import { defineProgram } from '../../host/cli/program.ts';
import { block, code, opening, table } from './markdown.ts';

/** The command line, to look at and not to run. */
export function inspectProgram(): Command {
  return defineProgram({} as never, new AbortController().signal).program;
}

export function commandsPage(): string {
  const program = inspectProgram();
  const commands = commandsIn(program);
  const index = commands.map((it) => [
    `[${code(nameOf(it))}](#${nameOf(it).replaceAll(' ', '-')})`,
    sentence(it.description()),
  ]);
  return [
    opening(
      'Commands',
      "Look up a command's arguments, options and result.",
      'the definitions in `host/cli/`, as `--help` shows them',
    ),
    block('sh', program.exampleLines.join('\n')),
    '[The command line](cli.md) explains configuration, input and exit statuses.',
    table(['Command', 'Does'], index),
    '## Global options',
    'These go before or after any command.',
    table(['Option', 'Meaning'], program.createHelp().visibleOptions(program).map(optionRow)),
    ...commands.flatMap(section),
  ].join('\n\n');
}

export function usageOf(command: Command): string[] {
  return command.registeredArguments.map(argumentName);
}

function commandsIn(parent: Command): Command[] {
  return (parent.commands as Command[]).flatMap((it) =>
    it.commands.length > 0 ? commandsIn(it) : [it],
  );
}

function section(command: Command): string[] {
  const aliases = command.aliases().map((alias) => `Its short name is ${code(alias)}.`);
  const rows = [
    ...command.registeredArguments.map((it) => [code(argumentName(it)), meaningOf(it)]),
    ...command.options.map(optionRow),
  ];
  return [
    `## ${nameOf(command)}`,
    sentence(command.description()),
    block('sh', command.exampleLines.join('\n')),
    rows.length > 0 ? table(['Takes', 'Meaning'], rows) : '',
    [...aliases, ...command.notes].join('\n'),
  ];
}

function nameOf(command: Command): string {
  return [command.parent?.parent ? command.parent.name() : [], command.name()].flat().join(' ');
}

function argumentName(argument: Argument): string {
  const word = argument.name() + (argument.variadic ? '...' : '');
  return argument.required ? `<${word}>` : `[${word}]`;
}

function optionRow(option: Option): string[] {
  return [code(option.flags), meaningOf(option)];
}

function meaningOf({ description, argChoices, defaultValue }: Argument | Option): string {
  return [
    description.replaceAll('*', '\\*'),
    argChoices ? `; one of ${argChoices.map(code).join(', ')}` : '',
    defaultValue === undefined ? '' : ` (default: ${code(String(defaultValue))})`,
  ].join('');
}

function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}
