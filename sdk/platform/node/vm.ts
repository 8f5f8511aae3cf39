import { denied } from './common/denied.ts';

const NAMES = `Script createContext createScript runInContext runInNewContext runInThisContext
  isContext compileFunction measureMemory`;

export default { ...denied('vm', 'evaluate', NAMES) };
