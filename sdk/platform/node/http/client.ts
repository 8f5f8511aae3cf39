import { withLazy } from '../common/lazy.ts';
import { type Options, readArguments } from './arguments.ts';

type Classes = typeof import('../http-client.ts');

const load = (): Classes => require('../http-client.ts') as Classes;

/** Adds the client's half to the exports of `http` or `https`. */
export function clientOf(protocol: string, classes: (keyof Classes)[], exports: object): object {
  const agentClass = (): Classes['Agent'] => load()[protocol === 'http:' ? 'Agent' : 'SecureAgent'];
  const request = (...args: unknown[]): InstanceType<Classes['ClientRequest']> => {
    const [options, callback] = readArguments(args);
    const _defaultAgent = Reflect.get(exports, 'globalAgent') as Options['agent'];
    return new (load().ClientRequest)({ ...options, _defaultAgent }, callback);
  };
  const get = (...args: unknown[]): unknown => request(...args).end();
  return withLazy(Object.assign(exports, { request, get }), {
    ...Object.fromEntries(classes.map((name) => [name, () => load()[name]])),
    Agent: agentClass,
    globalAgent: () => Reflect.construct(agentClass(), [{ keepAlive: true }]),
  });
}
