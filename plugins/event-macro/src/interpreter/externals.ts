import type { Context } from 'plugpen/sdk';
import type { External, Input, RunOptions, Template } from '../program.ts';
import { type Scope, specialReader } from './scope.ts';
import { inputOf, textOf } from './substitute.ts';
import { fieldOf } from './values.ts';

export interface Own {
  settings: Pick<RunOptions, 'macro_delay' | 'orphan'> & {
    runTimeout: number;
    CheckOnAI: string;
    config: object;
  };
}

export type MacroContext = Context<object, Own>;

/** Fetches what a line reads from outside, so that the line itself runs without waiting. */
export async function fetchReads(
  reads: External[],
  scope: Scope,
  config: object,
  shared: (name: string) => Promise<unknown>,
): Promise<void> {
  for (const read of reads) {
    if (read.kind === 'special' && specialReader(read.name, scope)) continue;
    const name = read.kind === 'special' ? read.name : textOf(read.name, scope);
    const setting = read.kind === 'config' ? fieldOf(config, name) : undefined;
    scope.fetched.set(read, setting ?? (name === '' ? undefined : await shared(name)));
  }
}

/** Carries out a `do`. */
export function perform(
  command: { target: Template; name: Template; input: Input | undefined },
  scope: Scope,
  ctx: MacroContext,
): Promise<unknown> | undefined {
  const [target, name] = [textOf(command.target, scope), textOf(command.name, scope)];
  const input = command.input && inputOf(command.input, scope);
  if (target === 'service') return ctx.services[name]?.(input);
  if (target === 'emit') return ctx.emit(name, input);
  return ctx.plugins.run(target, name, input);
}
