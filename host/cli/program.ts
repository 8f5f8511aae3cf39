import { CommanderError } from 'commander';
import { version } from '../../registry/own-files.ts';
import { PlugpenError } from '../index.ts';
import { Command } from './command.ts';
import { addActions } from './commands/actions.ts';
import { addCall } from './commands/call.ts';
import { addConfigure } from './commands/configure.ts';
import { addDev } from './commands/dev.ts';
import { addEmit } from './commands/emit.ts';
import { addEval } from './commands/eval.ts';
import { addHealth } from './commands/health.ts';
import { addHoldings } from './commands/holdings.ts';
import { addInfo } from './commands/info.ts';
import { addInstall } from './commands/install.ts';
import { addJobs } from './commands/jobs.ts';
import { addKit } from './commands/kit.ts';
import { addList } from './commands/list.ts';
import { addOutdated } from './commands/outdated.ts';
import { addRun } from './commands/run.ts';
import { addSearch } from './commands/search.ts';
import { addSecret } from './commands/secret.ts';
import { addServe } from './commands/serve.ts';
import { addStates } from './commands/states.ts';
import { addSync } from './commands/sync.ts';
import { addToken } from './commands/token.ts';
import { addUninstall } from './commands/uninstall.ts';
import { addUpkeep } from './commands/upkeep.ts';
import { addVariables } from './commands/variables.ts';
import { failureOf, failureText } from './failure.ts';
import type { Output } from './output.ts';
import { type Flags, Session } from './session.ts';

const COMMANDS = [
  addInstall,
  addUninstall,
  addStates,
  addList,
  addInfo,
  addConfigure,
  addActions,
  addRun,
  addCall,
  addEmit,
  addJobs,
  addVariables,
  addEval,
  addSecret,
  addSearch,
  addOutdated,
  addHoldings,
  addSync,
  addServe,
  addToken,
  addUpkeep,
  addHealth,
  addKit,
  addDev,
];
const USAGE_STATUS = 2;

/** Runs one command line, reports any failure, and gives the exit status. */
export async function runProgram(
  argv: string[],
  output: Output,
  signal: AbortSignal,
): Promise<number> {
  const { program, session } = defineProgram(output, signal);
  const fail = (error: unknown, status: number): number => {
    const failure = failureOf(error);
    output.note(failureText('error', failure));
    if (session.flags.json) output.json({ error: failure });
    return status;
  };

  try {
    await program.parseAsync(argv);
    return session.status;
  } catch (error) {
    if (signal.aborted) return fail(interruption(), Number(signal.reason));
    if (!(error instanceof CommanderError)) return fail(error, 1);
    return error.exitCode === 0 ? 0 : fail(usageError(error, program), USAGE_STATUS);
  }
}

export function defineProgram(
  output: Output,
  signal: AbortSignal,
): { program: Command; session: Session } {
  const program = rootCommand(output);
  const session = new Session(program.opts<Flags>(), output, signal);
  for (const add of COMMANDS) add(program, session);
  return { program, session };
}

function rootCommand(output: Output): Command {
  return new Command('plugpen')
    .description('Install untrusted npm plugins, run each in its own isolate, and remove them.')
    .version(version, '-v, --version', 'print the version')
    .option('-c, --config <file>', 'the configuration (default: ./plugpen.config.js or .mjs)')
    .option('--store <url>', 'a PostgreSQL store (default: as configured, or $PLUGPEN_STORE)')
    .option('-y, --yes', 'approve without asking')
    .option('--json', 'print results and errors as JSON')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => output.print(text.trimEnd()),
      writeErr: (text) => output.note(text.trimEnd()),
      outputError() {},
    })
    .exitOverride()
    .examples(
      'plugpen install ./my-plugin',
      `plugpen run my-plugin greet '{"name":"world"}'`,
      'plugpen uninstall my-plugin',
    );
}

function interruption(): PlugpenError {
  return new PlugpenError('ABORTED', 'The command was interrupted.', {
    hint: 'What a plugin had already stored is kept. Run the command again when ready.',
  });
}

function usageError({ code, message }: CommanderError, program: Command): PlugpenError {
  const command = program.commands.find((known) => known.name() === program.args[0]);
  return new PlugpenError(
    'ARGUMENT_INVALID',
    code === 'commander.help' ? 'A command is needed.' : message.replace(/^error: /, ''),
    { hint: `See \`plugpen ${command ? `${command.name()} ` : ''}--help\`.` },
  );
}
