import { Agent } from './agent.ts';
import { denied, USE_FETCH } from './common/denied.ts';

const NAMES = `Server createServer get request`;

export default {
  ...denied('https', USE_FETCH, NAMES),
  Agent,
  globalAgent: Reflect.construct(Agent, []),
};
