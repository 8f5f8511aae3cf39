import type { Api, Context, PluginDefinition, PluginEvent } from 'plugpen/sdk';

type Handlers<Inputs, C> = { [Name in keyof Inputs]?: (input: Inputs[Name], ctx: C) => unknown };
type Events<Payloads> = { [Name in keyof Payloads]: PluginEvent<Payloads[Name]> };

/** A plugin in JavaScript, with the types of input that its handlers would state in TypeScript. */
export type Plugin<
  Inputs extends { actions?: object; events?: object; jobs?: object },
  A extends Api = Api,
  Own extends object = object,
> = Omit<PluginDefinition<A, Own>, 'actions' | 'events' | 'jobs'> & {
  actions?: Handlers<Inputs['actions'], Context<A, Own>>;
  events?: Handlers<Events<Inputs['events']>, Context<A, Own>>;
  jobs?: Handlers<Inputs['jobs'], Context<A, Own>>;
};
