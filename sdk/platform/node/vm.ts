import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `Script createContext createScript runInContext runInNewContext runInThisContext
  isContext compileFunction measureMemory`;

export default { ...denied('vm', USE_OWN_CODE, NAMES) };
