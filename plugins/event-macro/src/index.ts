import { type Api, definePlugin } from 'plugpen/sdk';
import { Engine, type RunInput } from './engine/engine.ts';
import { allVariables, getVariable, setVariable } from './engine/inspect.ts';
import type { MacroContext, Own } from './interpreter/externals.ts';
import { type Saved, Variables } from './interpreter/variables.ts';
import { parseFile } from './parser/file.ts';

/** What `enable` and `disable` have set since the last `load`. */
type Switches = Map<string, boolean>;

interface Named {
  name?: string;
}

let engine: Engine;

export default definePlugin<Api, Own>({
  async start(ctx) {
    const source = await ctx.storage.get<string>('source');
    const variables = new Variables(await ctx.storage.get<Saved>('variables'));
    const switches = await ctx.storage.get<Switches>('switches');
    engine = new Engine(ctx, parseFile(source ?? ''), variables);
    for (const trigger of engine.triggers.all)
      trigger.enabled = switches?.get(trigger.auto.name) ?? trigger.enabled;
  },

  async stop(ctx) {
    engine.runs.stop();
    await ctx.storage.set('variables', engine.variables.data);
  },

  events: { '*': (event) => engine.receive(event) },

  actions: {
    async load(input: string | { source: string }, ctx) {
      const source = typeof input === 'string' ? input : input.source;
      const program = parseFile(source);
      await ctx.storage.update(['source', 'switches'], () => [source, undefined]);
      engine.replace(program);
      return list();
    },
    run: async (input: RunInput, ctx) => ({
      log: await engine.runs.awaited(engine.prepare(input, ctx)),
    }),
    start(input: RunInput) {
      engine.runs.background(engine.prepare(input, engine.ctx));
      return { started: input.macro };
    },
    list,
    auto: ({ name }: Required<Named>) => engine.triggers.describe(name),
    status: () => ({
      running: Array.from(engine.runs.all, (run) => run.describe()),
      automacros: engine.triggers.all.map(({ auto: { name }, enabled, fired }) => ({
        name,
        enabled,
        fired,
      })),
      checking: engine.checking,
      mode: engine.mode,
      busy: engine.runs.busy,
      recent: engine.runs.recent,
    }),
    check: ({ state }: { state?: Engine['checking'] } = {}) => ({
      checking: (engine.checking = state ?? engine.checking),
    }),
    stop: () => ({ stopped: engine.runs.stop() }),
    pause: () => ({ paused: engine.runs.setPaused(true) }),
    unpause: () => ({ unpaused: engine.runs.setPaused(false) }),
    var_get: ({ name }: Named = {}) =>
      name === undefined ? allVariables(engine.newScope()) : getVariable(name, engine.newScope()),
    var_set: ({ name, value }: { name: string; value?: unknown }) =>
      setVariable(name, value, engine.newScope()),
    enable: async (input: Named, ctx) => ({ enabled: await setEnabled(input, true, ctx) }),
    disable: async (input: Named, ctx) => ({ disabled: await setEnabled(input, false, ctx) }),
  },
});

function list(): Record<string, string[]> {
  const { macros, automacros, subs } = engine.program;
  return {
    macros: [...macros.keys()],
    automacros: automacros.map(({ name }) => name),
    subs: [...subs.keys()],
  };
}

async function setEnabled(input: Named, enabled: boolean, ctx: MacroContext): Promise<string[]> {
  const names = engine.triggers.setEnabled(input.name ?? 'all', enabled);
  await ctx.storage.update<Switches>('switches', (switches = new Map()) => {
    for (const name of names) switches.set(name, enabled);
    return switches;
  });
  return names;
}
