import { PlugpenError } from 'plugpen/sdk';
import { invalid } from '../errors.ts';
import type { Command, Deferred, Do } from '../program.ts';
import { unknownWord } from '../spelling.ts';
import type { MacroContext } from './context.ts';
import { fetchReads } from './externals.ts';
import { ask, inputFor } from './providers.ts';
import type { Scope } from './scope.ts';
import { inputOf, textOf } from './substitute.ts';

/** An action that no plugin is expected to have, so that asking for it runs nothing. */
const NO_ACTION = 'plugpen-event-macro:are-you-there';
/** The host's answers for a name that no plugin has, and for one that none can have. */
const ABSENT = ['NOT_INSTALLED', 'ARGUMENT_INVALID'];

/** Makes a request, unless the macro was stopped while it waited for an earlier one. */
export type Gate = (send: () => Promise<unknown>) => Promise<unknown>;

export function perform(command: Do, scope: Scope, ctx: MacroContext): Promise<unknown> {
  const [target, name] = [textOf(command.target, scope), textOf(command.name, scope)];
  const input = command.input && inputOf(command.input, scope);
  if (target === 'service') return ask({ service: name }, input, ctx);
  if (target === 'emit') return ctx.emit(name, input);
  return ctx.plugins.run(target, name, input);
}

/** Carries out a `do` that goes to the default service unless its first word names a plugin. */
export async function performCommand(
  { target, commands, action, words }: Extract<Command, { op: 'command' }>,
  scope: Scope,
  ctx: MacroContext,
  unlessStopped: Gate,
): Promise<unknown> {
  const word = textOf(target, scope);
  if (word === 'service' || word === 'emit' || (await isInstalled(word, ctx))) {
    const command = await ready(action);
    return unlessStopped(() => perform({ ...command, target: [word] }, scope, ctx));
  }
  if (commands.words?.includes(word) === false) throw invalid(unknownWord(word, commands.words));
  const phrase = await ready(words);
  return unlessStopped(() => ask(commands, inputFor(commands, word, phrase, scope), ctx));

  async function ready<T>(reading: Deferred<T>): Promise<T> {
    if (reading instanceof Error) throw reading;
    await fetchReads(reading.reads, scope, ctx, (_, send) => unlessStopped(send));
    return reading.value;
  }
}

/** A plugin cannot list the others, but the host's refusal tells whether one is there. */
function isInstalled(name: string, ctx: MacroContext): Promise<boolean> {
  return ctx.plugins.run(name, NO_ACTION).then(
    () => true,
    (error: unknown) => !(error instanceof PlugpenError && ABSENT.includes(error.code)),
  );
}
