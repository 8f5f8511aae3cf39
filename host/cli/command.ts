import { Command as Commander } from 'commander';
import { prefixLines } from './format.ts';

export class Command extends Commander {
  override createCommand(name?: string): Command {
    return new Command(name);
  }

  /** Adds the argument and the option that `readInput` takes. */
  input(name = '[input]'): this {
    this.argument(name, 'JSON, @file for a file, or - for standard input');
    return this.option('--text', 'pass the input as a string, without parsing it');
  }

  /** Ends the help with these command lines. */
  examples(...lines: string[]): this {
    return this.addHelpText('after', `\nExamples:\n${prefixLines('  ', lines.join('\n'))}`);
  }
}
