import { PlugpenError } from '../../sdk/errors.ts';
import type { Hook, HookPlace, Hooks } from '../../sdk/hooks.ts';
import type { CallFields, Mode } from '../../sdk/messages.ts';
import { type Chain, runChain } from '../calls/chain.ts';
import type { Events } from '../events.ts';
import type { Catalog } from '../lifecycle/catalog.ts';
import type { CallOrigin } from '../supervisor/call.ts';
import type { Supervisor } from '../supervisor/supervisor.ts';
import { fragmentSchema } from './display.ts';
import { failsHook, type HookPlan, placeOf, planHook } from './plan.ts';
import type { CallDetails } from './types.ts';

/** One call of a hook while it runs. */
interface Dispatch {
  plan: HookPlan;
  origin: CallOrigin | undefined;
  details: CallDetails;
}

/** Gives each kind of hook its meaning. */
export class Dispatcher {
  readonly #hooks: Map<string, Hook>;
  readonly #catalog: Catalog;
  readonly #supervisor: Supervisor;
  readonly #events: Events;
  readonly #plans = new Map<string, HookPlan>();
  readonly #reported = new Map<string, Set<string>>();

  constructor(hooks: Hooks, catalog: Catalog, supervisor: Supervisor, events: Events) {
    this.#hooks = new Map(Object.entries(hooks));
    this.#catalog = catalog;
    this.#supervisor = supervisor;
    this.#events = events;
    catalog.onChange(() => this.#plans.clear());
  }

  async call(
    name: string,
    input: unknown,
    fn: unknown,
    origin: CallOrigin | undefined,
  ): Promise<CallDetails> {
    const details: CallDetails = { value: undefined, stoppedBy: undefined, errors: [] };
    const dispatch = { plan: this.#planOf(name), origin, details };
    const { kind } = dispatch.plan.hook;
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

  /** What is wrong with the orders that plugins ask for, on every hook. */
  problems(): HookPlan['problems'] {
    return [...this.#hooks.keys()].flatMap((name) => this.#planOf(name).problems);
  }

  /** One plugin at a time, since the links of each lead to its own pages. */
  async #display(dispatch: Dispatch, input: unknown): Promise<string> {
    const { plan, details } = dispatch;
    const base = plan.hook.basePath ?? '';
    const fragments: unknown[] = [];
    for (const plugin of plan.before) {
      const schema = fragmentSchema(`${base}/pages/${encodeURIComponent(plugin.name)}`);
      const alone = { ...plan, hook: { ...plan.hook, schema }, before: [plugin] };
      fragments.push(
        ...(await this.#run({ ...dispatch, plan: alone }, 'before', 'collect', input)),
      );
      if (details.stoppedBy !== undefined) break;
    }
    return fragments.join('');
  }

  async #around(dispatch: Dispatch, given: unknown, fn: unknown): Promise<unknown> {
    if (typeof fn !== 'function') {
      throw new PlugpenError(
        'ARGUMENT_INVALID',
        'An around hook needs a function after its input.',
      );
    }
    // The next version of a plugin may connect at another place, so plan with that one.
    const { name, before, instead, after } = dispatch.plan;
    const changing = [...before, ...instead, ...after].filter((plugin) => plugin.successor);
    if (changing.length > 0 && !dispatch.origin?.instances.length) {
      await this.#supervisor.replaced(changing);
      dispatch.plan = this.#planOf(name);
    }
    const [input = given] = await this.#run(dispatch, 'before', 'filter', given);
    const replaced = await this.#run(dispatch, 'instead', 'answer', input);
    const output: unknown = replaced.length > 0 ? replaced[0] : await fn(input);
    const [result = output] = await this.#run(dispatch, 'after', 'filter', output, { input });
    return result;
  }

  async #run(
    { plan, origin, details }: Dispatch,
    place: HookPlace,
    mode: Mode,
    input: unknown,
    fields?: CallFields,
  ): Promise<unknown[]> {
    const { hook, target, limits } = plan;
    const plugins = plan[place];
    if (plugins.length === 0) return [];
    const chain: Chain = {
      plugins,
      target,
      mode,
      limits,
      origin,
      fields,
      schema: hook.kind === 'around' && place === 'before' ? hook.inputSchema : hook.schema,
      suits: (successor) => placeOf(successor, plan.name, hook) === place,
      onFailure: (error, absent) => {
        if (absent && !failsHook(hook, error)) return;
        if (hook.onError === 'fail') throw error;
        details.errors.push(error);
        this.#events.emit('pluginError', error);
      },
    };
    const end = await runChain(this.#supervisor, chain, input);
    details.stoppedBy ??= end.stoppedBy;
    return end.values;
  }

  #planOf(name: string): HookPlan {
    return this.#plans.get(name) ?? this.#plan(name);
  }

  #plan(name: string): HookPlan {
    const hook = this.#hooks.get(name);
    if (!hook) throw new PlugpenError('UNKNOWN_HOOK', `The application has no hook "${name}".`);
    const plan = planHook(
      name,
      hook,
      this.#catalog.all().map(({ plugin }) => plugin),
    );
    this.#plans.set(name, plan);

    const known = this.#reported.get(name);
    this.#reported.set(name, new Set(plan.problems.map((problem) => problem.message)));
    for (const problem of plan.problems) {
      if (!known?.has(problem.message)) this.#events.emit('warning', problem);
    }
    return plan;
  }
}
