import { Command as Commander } from 'commander';
import { prefixLines } from './format.ts';

export class Command extends Commander {
  /** What `note` and `examples` were given, for the manual. */
  readonly notes: string[] = [];
  readonly exampleLines: string[] = [];

  override createCommand(name?: string): Command {
    return new Command(name);
  }

  /** Adds the argument and the option that `readInput` takes. */
  input(name = '[input]'): this {
    this.argument(name, 'JSON, @file for a file, or - for standard input');
    return this.option('--text', 'pass the input as a string, without parsing it');
  }

  /** Adds a sentence to the help, after the options. */
  note(text: string): this {
    this.notes.push(text);
    return this.addHelpText('after', `\n${text}`);
  }

  /** Says what `--json` prints. A command that always prints JSON says so in its description. */
  json(result: string): this {
    return this.note(`With \`--json\` it prints ${result}.`);
  }

  /** Ends the help with these command lines. */
  examples(...lines: string[]): this {
    this.exampleLines.push(...lines);
    return this.addHelpText('after', `\nExamples:\n${prefixLines('  ', lines.join('\n'))}`);
  }
}
