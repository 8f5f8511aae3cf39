import type { Hook, HookPlace, Hooks } from '../../../sdk/api/hooks.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { CallFields, Mode } from '../../../sdk/wire/messages.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Notifications } from '../../ground/notifications.ts';
import type { Lineage } from '../../sandbox/call.ts';
import type { Supervisor } from '../../sandbox/supervisor/supervisor.ts';
import { type Chain, runChain } from '../chains/chain.ts';
import { fragmentSchema } from './display.ts';
import { failsHook, joins, type Lineup, lineUp, listsPlaces } from './lineup.ts';
import type { CallDetails } from './types.ts';

interface Needs {
  catalog: Catalog;
  supervisor: Supervisor;
  notifications: Notifications;
}

/** One call of a hook while it runs. */
interface Dispatch {
  lineup: Lineup;
  lineage: Lineage | undefined;
  form: Chain['form'];
  details: CallDetails;
  /** Shared by the chains of an around hook, each of which feeds the next. */
  senders?: string[];
}

/** Gives each kind of hook its meaning. */
export class Dispatcher {
  readonly #hooks: Map<string, Hook>;
  readonly #needs: Needs;
  readonly #lineups = new Map<string, Lineup>();
  readonly #reported = new Map<string, Set<string>>();

  constructor(hooks: Hooks, needs: Needs) {
    this.#hooks = new Map(Object.entries(hooks));
    this.#needs = needs;
    needs.catalog.onChange(() => this.#lineups.clear());
  }

  async call(
    name: string,
    input: unknown,
    fn: unknown,
    lineage: Lineage | undefined,
    form?: Chain['form'],
  ): Promise<CallDetails> {
    const details: CallDetails = { value: undefined, stoppedBy: undefined, errors: [] };
    const dispatch = { lineup: this.#lineupOf(name), lineage, form, details };
    const { kind } = dispatch.lineup.hook;
    if (kind === 'around') {
      details.value = await this.#around(dispatch, input, fn);
      return details;
    }
    if (kind === 'display') {
      details.value = await this.#display(dispatch, input);
      return details;
    }
    const values = await this.#run(dispatch, 'before', kind, input);
    if (kind === 'collect') details.value = values;
    else details.value = kind === 'filter' && values.length === 0 ? input : values[0];
    return details;
  }

  /** What is wrong with the orders that a plugin asks for, on every hook. */
  problemsOf(plugin: string): string[] {
    const all = [...this.#hooks.keys()].flatMap((name) => this.#lineupOf(name).problems);
    return all.filter((problem) => problem.plugin === plugin).map(({ message }) => message);
  }

  /** One plugin at a time, since each has its own pages to link to and its own field names. */
  async #display(dispatch: Dispatch, input: unknown): Promise<string> {
    const { lineup, details } = dispatch;
    const base = lineup.hook.basePath ?? '';
    const fragments: unknown[] = [];
    for (const plugin of lineup.before) {
      const pages = `${base}/pages/${encodeURIComponent(plugin.name)}`;
      const schema = fragmentSchema(pages, lineup.hook.form ? plugin.name : undefined);
      const alone = { ...lineup, hook: { ...lineup.hook, schema }, before: [plugin] };
      fragments.push(
        ...(await this.#run({ ...dispatch, lineup: alone }, 'before', 'collect', input)),
      );
      if (details.stoppedBy !== undefined) break;
    }
    return fragments.join('');
  }

  async #around(dispatch: Dispatch, given: unknown, fn: unknown): Promise<unknown> {
    if (typeof fn !== 'function') {
      const message = 'An around hook needs a function after its input.';
      throw new PlugpenError('ARGUMENT_INVALID', message);
    }
    // The next version of a plugin may connect at another place, so line up with that one.
    const { name, before, instead, after } = dispatch.lineup;
    const changing = [...before, ...instead, ...after].filter((plugin) => plugin.successor);
    if (changing.length > 0 && !dispatch.lineage?.instances.length) {
      await this.#needs.supervisor.replaced(changing);
      dispatch.lineup = this.#lineupOf(name);
    }
    dispatch.senders = [];
    const [input = given] = await this.#run(dispatch, 'before', 'filter', given);
    // Fields take time to send, so an `instead` handler gets none unless it needs them.
    const [winner] = dispatch.lineup.instead;
    const told = winner && listsPlaces(winner, name) ? { place: 'instead' as const } : undefined;
    const replaced = await this.#run(dispatch, 'instead', 'answer', input, told);
    const output: unknown = replaced.length > 0 ? replaced[0] : await fn(input);
    const fields: CallFields = { input, place: 'after' };
    const [result = output] = await this.#run(dispatch, 'after', 'filter', output, fields);
    return result;
  }

  async #run(
    { lineup, lineage, form, details, senders }: Dispatch,
    place: HookPlace,
    mode: Mode,
    input: unknown,
    fields?: CallFields,
  ): Promise<unknown[]> {
    const { hook, target, limits } = lineup;
    const plugins = lineup[place];
    if (plugins.length === 0) return [];
    const chain: Chain = {
      plugins,
      target,
      mode,
      limits,
      lineage,
      senders,
      fields,
      form,
      schema: hook.kind === 'around' && place === 'before' ? hook.inputSchema : hook.schema,
      suits: (successor) =>
        joins(successor, lineup.name, hook, place) &&
        (!listsPlaces(successor, lineup.name) || place === (fields?.place ?? 'before')),
      onFailure: (error, absent) => {
        if (absent && !failsHook(hook, error)) return;
        if (hook.onError === 'fail') throw error;
        details.errors.push(error);
        this.#needs.notifications.emit('pluginError', error);
      },
    };
    const end = await runChain(this.#needs.supervisor, chain, input);
    details.stoppedBy ??= end.stoppedBy;
    return end.values;
  }

  #lineupOf(name: string): Lineup {
    const cached = this.#lineups.get(name);
    if (cached) return cached;
    const hook = this.#hooks.get(name);
    if (!hook) throw new PlugpenError('UNKNOWN_HOOK', `The application has no hook "${name}".`);
    const plugins = this.#needs.catalog.all().map(({ plugin }) => plugin);
    const lineup = lineUp(name, hook, plugins);
    this.#lineups.set(name, lineup);

    const known = this.#reported.get(name);
    this.#reported.set(name, new Set(lineup.problems.map((problem) => problem.message)));
    for (const problem of lineup.problems) {
      if (!known?.has(problem.message)) this.#needs.notifications.emit('warning', problem);
    }
    return lineup;
  }
}
