import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `start writer REPLServer Recoverable isValidSyntax`;

export default { ...denied('repl', USE_OWN_CODE, NAMES) };
