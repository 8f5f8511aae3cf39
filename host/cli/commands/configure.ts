import type { Settings } from '../../../sdk/api/settings.ts';
import { usageText } from '../../manage/wording.ts';
import { audited } from '../audited.ts';
import type { Command } from '../command.ts';
import { stateWithReason } from '../format.ts';
import { repeated } from '../input.ts';
import type { Session } from '../session.ts';
import { changesOf, readChanges } from '../settings-input.ts';
import { USER, type UserFlags } from '../user.ts';

interface ConfigureFlags extends UserFlags {
  reset?: string[];
}

export function addConfigure(program: Command, session: Session): void {
  program
    .command('configure')
    .description("change a plugin's settings, or with no changes show them, as JSON")
    .argument('<plugin>', 'the name of an installed plugin')
    .argument('[changes...]', 'key=value, a JSON object, @file, or - for standard input')
    .option('--reset <key>', 'return a setting to its default (repeatable)', repeated)
    .option(USER[0], "this user's settings, and not the plugin's own")
    .examples(
      'plugpen configure my-plugin',
      `plugpen configure my-plugin '{"wpm":250}'`,
      'plugpen configure my-plugin wpm=250 language=de --reset theme',
      'plugpen configure my-plugin theme=dark --user 42',
    )
    .action(async (name: string, words: string[], flags: ConfigureFlags) =>
      session.output.json(await configure(session, name, words, flags)),
    );

  program
    .command('erase-user')
    .description('delete the settings and data that all plugins hold for one user')
    .argument('<id>', "the application's id for the user")
    .note('It does not ask first.')
    .json('how much went, as `{ keys, bytes }`')
    .examples('plugpen erase-user 42')
    .action(async (id: string) => {
      const erased = await session.withHost((host, _caller, assembly) =>
        audited(assembly, { name: 'eraseUser', subject: id, detail: '' }, () =>
          host.forUser(id).erase(),
        ),
      );
      session.report(erased, `Erased the data of the user ${id}: ${usageText(erased)}`);
    });
}

async function configure(
  session: Session,
  name: string,
  words: string[],
  { reset = [], user }: ConfigureFlags,
): Promise<Settings> {
  const given = await readChanges(words, session.signal);
  return session.withHost(async (host, caller, assembly) => {
    const scope = user === undefined ? undefined : host.forUser(user);
    const forUser = <T>(work: () => Promise<T>, detail?: string): Promise<T> =>
      audited(assembly, { name: 'configureUser', subject: name, detail }, work);
    const own = scope && (await forUser(() => scope.settings(name)));
    let info = await host.info(name);
    if (words.length + reset.length > 0) {
      const schema = scope ? info.userSettingsSchema : info.settingsSchema;
      const before = own ?? info.settings;
      const changes = changesOf(given, reset, schema);
      // The names alone: a value may be private.
      const detail = `${Object.keys(changes).join(', ')} of the user ${user}`;
      await (scope
        ? forUser(() => scope.configure(name, changes), detail)
        : caller.configure(name, changes));
      for (const key of reset) {
        if (!Object.hasOwn(before, key)) session.warn(`"${key}" had no value to reset.`);
      }
      info = await host.info(name);
    }
    if (info.state !== 'enabled') session.warn(`${name} is ${stateWithReason(info)}`);
    return scope?.settings(name) ?? info.settings;
  });
}
