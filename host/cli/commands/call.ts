import { Option } from 'commander';
import type { HookDeclaration } from '../../../sdk/api/declarations.ts';
import type { HookKind, Hooks } from '../../../sdk/api/hooks.ts';
import { handlerNameSchema } from '../../../sdk/parsing/names.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import type { Calls } from '../../dispatch/calls.ts';
import { hook, type Host, PlugpenError } from '../../index.ts';
import type { Command } from '../command.ts';
import { type InputFlags, readInput } from '../input.ts';
import type { Session } from '../session.ts';
import { scopeOf, USER, type UserFlags } from '../user.ts';

interface CallFlags extends InputFlags, UserFlags {
  kind?: HookKind;
}

export function addCall(program: Command, session: Session): void {
  program
    .command('call')
    .description('call a hook on all plugins and print its result as JSON')
    .argument('<hook>', 'a hook that the configuration or an installed plugin declares')
    .input()
    .option(...USER)
    .addOption(
      new Option(
        '--kind <kind>',
        'the kind of a hook that is not configured, if not filter',
      ).choices(Object.keys(hook)),
    )
    .examples(
      `plugpen call article.seen '{"title":"Hello"}'`,
      'plugpen call menu.items --kind collect',
    )
    .action((name: string, given: string | undefined, flags: CallFlags) =>
      call(session, name, given, flags),
    );
}

async function call(
  session: Session,
  name: string,
  given: string | undefined,
  flags: CallFlags,
): Promise<void> {
  const configured = (await session.options()).hooks;
  const hooks = hooksWith(configured, name, flags.kind);
  const input = await readInput(given, flags, session.signal);
  const { value, stoppedBy } = await session.withHost(
    async (host) => {
      if (!Object.hasOwn(configured, name)) {
        const { places } = await handlerOf(host, name, configured);
        if (places && !flags.kind)
          session.warn(`"${name}" is called as a filter. For all its places, add --kind around.`);
      }
      // Only an around hook uses the function, which stands in for the application's.
      const scope = scopeOf(host, flags) as Calls<Record<string, ReturnType<typeof hook.around>>>;
      return scope.callDetailed(name, input, (passed) => passed);
    },
    { hooks },
  );
  // The host may have closed in mid-chain, so the value cannot be trusted to be complete.
  session.signal.throwIfAborted();
  if (stoppedBy) session.output.note(`The plugin "${stoppedBy}" stopped the chain.`);
  session.output.json(value);
}

function hooksWith(configured: Hooks, name: string, kind: HookKind | undefined): Hooks {
  parseOrThrow(handlerNameSchema, name, 'ARGUMENT_INVALID', "The hook's name");
  const known = own(configured, name);
  if (!known) return { ...configured, [name]: { kind: kind ?? 'filter', onError: 'skip' } };
  if (kind === undefined || kind === known.kind) return configured;
  throw new PlugpenError('ARGUMENT_INVALID', `"${name}" is configured as a ${known.kind} hook.`, {
    hint: 'Leave out --kind.',
  });
}

/** Without this, a mistyped name would print the input back as if all were well. */
async function handlerOf(host: Host, name: string, configured: Hooks): Promise<HookDeclaration> {
  const known = new Set(Object.keys(configured));
  for (const plugin of await host.list()) {
    const { hooks } = await host.info(plugin.name);
    const declared = own(hooks, name);
    if (declared) return declared;
    for (const handled of Object.keys(hooks)) known.add(handled);
  }
  const message = `Neither the configuration nor an installed plugin declares the hook "${name}".`;
  throw new PlugpenError('UNKNOWN_HOOK', message, {
    hint:
      known.size > 0
        ? `The known hooks are: ${[...known].join(', ')}.`
        : 'Install a plugin that handles it.',
  });
}
