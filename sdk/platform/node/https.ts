import { Agent } from './agent.ts';
import { denied } from './common/denied.ts';

const NAMES = `Server createServer get request`;

export default {
  ...denied('https', 'fetch', NAMES),
  Agent,
  globalAgent: Reflect.construct(Agent, []),
};
