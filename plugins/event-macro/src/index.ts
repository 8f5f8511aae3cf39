import { type Api, definePlugin } from 'plugpen/sdk';
import { Engine, type RunInput } from './engine/engine.ts';
import { allVariables, getVariable, setVariable } from './engine/inspect.ts';
import { Saver } from './engine/saver.ts';
import type { MacroContext, Own } from './interpreter/context.ts';
import { type Saved, Variables } from './interpreter/variables.ts';
import { checkVocabulary, parseFile } from './parser/file.ts';

/** What `enable` and `disable` have set since the last `load`. */
type Switches = Map<string, boolean>;

interface Named {
  name?: string;
}

let engine: Engine;
let saver: Saver;

export default definePlugin<Api, Own>({
  async start(ctx) {
    checkVocabulary(ctx.settings.vocabulary);
    const source = await ctx.storage.get<string>('source');
    const variables = new Variables(await ctx.storage.get<Saved>('variables'));
    const switches = await ctx.storage.get<Switches>('switches');
    engine = new Engine(ctx, parseFile(''), variables);
    const report = (message: string): void => engine.runs.report(ctx.log.error, message);
    // A file that Plugpen 1.0's plugin stored was accepted by a looser rule, and keeps its meaning.
    const tolerate = (await ctx.storage.get('strict')) ? undefined : ctx.log.warn;
    try {
      engine.replace(parseFile(source ?? '', ctx.settings.vocabulary, tolerate));
    } catch (error) {
      // The plugin must still start, or no `load` could put a better file in its place.
      engine.problem = `The stored macro file is not loaded. ${(error as Error).message}`;
      report(engine.problem);
    }
    saver = new Saver(variables, engine.runs.budget);
    saver.start(ctx, report);
    for (const trigger of engine.triggers.all)
      trigger.enabled = switches?.get(trigger.auto.name) ?? trigger.enabled;
  },

  async stop(ctx) {
    engine.runs.stop();
    await saver.save(ctx);
  },

  events: { '*': (event) => engine.receive(event) },

  actions: {
    async load(input: string | { source: string }, ctx) {
      const source = typeof input === 'string' ? input : input.source;
      const program = parseFile(source, ctx.settings.vocabulary);
      await ctx.storage.update(['source', 'switches', 'strict'], () => [source, undefined, true]);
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
      ...(engine.problem && { problem: engine.problem }),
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
