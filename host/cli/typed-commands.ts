import { createInterface, type Interface } from 'node:readline';
import { CommanderError } from 'commander';
import type { Assembly } from '../assemble.ts';
import { Dispatcher } from '../dispatch/hooks/dispatcher.ts';
import type { Options } from '../ground/options/options.ts';
import { Host } from '../host.ts';
import type { Caller } from '../index.ts';
import { Command } from './command.ts';
import { addCall } from './commands/call.ts';
import { addEmit } from './commands/emit.ts';
import { addRun } from './commands/run.ts';
import { CALLER } from './config.ts';
import { failureOf, failureText } from './failure.ts';
import { Session } from './session.ts';

/** Quoted as for a shell, or JSON up to the line's last bracket, or bare. */
const WORD = /'([^']*)'|"((?:[^"\\]|\\.)*)"|([{[].*[}\]]|\S+)/g;

/**
 * Runs the lines of standard input as `run`, `call` and `emit` on a host that is open. From another
 * terminal those commands start a host of their own, which no debugger sees.
 */
export class TypedCommands {
  readonly #session: Session;
  readonly #restart: () => Promise<void>;
  #lines: Interface | undefined;

  constructor(session: Session, assembly: Assembly, restart: () => Promise<void>) {
    this.#session = new OpenSession(session, assembly);
    this.#restart = restart;
  }

  listen(): void {
    const { signal } = this.#session;
    this.#lines ??= createInterface({ input: process.stdin, terminal: false, signal }).on(
      'line',
      (line) => void this.#run(wordsOf(line)),
    );
  }

  /** Leaves standard input to another reader, until `listen`. */
  stop(): void {
    this.#lines?.close();
    this.#lines = undefined;
  }

  async #run(words: string[]): Promise<void> {
    if (words.length === 0) return;
    const { output, signal } = this.#session;
    const write = (text: string): void => output.note(text.trimEnd());
    const program = new Command('>')
      .configureOutput({ writeOut: write, writeErr: write })
      .showHelpAfterError('Type `help` for the commands.')
      .exitOverride();
    for (const add of [addRun, addCall, addEmit]) add(program, this.#session);
    program.command('restart').description('start the plugin again').action(this.#restart);
    await program.parseAsync(words, { from: 'user' }).catch((error: unknown) => {
      if (error instanceof CommanderError || signal.aborted) return;
      const failure = failureOf(error);
      output.note(failureText('error', failure));
      if (this.#session.flags.json) output.json({ error: failure });
    });
  }
}

function wordsOf(line: string): string[] {
  return [...line.matchAll(WORD)].map(
    ([, single, double, bare = '']) => single ?? double?.replace(/\\(["\\])/g, '$1') ?? bare,
  );
}

/** Lends commands the host that is open, in place of a new one. */
class OpenSession extends Session {
  readonly #assembly: Assembly;

  constructor({ flags, output, signal }: Session, assembly: Assembly) {
    super(flags, output, signal);
    this.#assembly = assembly;
  }

  override async options(): Promise<Options> {
    return this.#assembly.options;
  }

  override withHost<T>(
    work: (host: Host, caller: Caller, assembly: Assembly) => Promise<T>,
    { hooks }: Partial<Options> = {},
  ): Promise<T> {
    const open = this.#assembly;
    const assembly = hooks ? { ...open, dispatcher: new Dispatcher(hooks, open) } : open;
    const host = new Host(assembly);
    return work(host, host.as(CALLER), assembly);
  }
}
