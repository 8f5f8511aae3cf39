import { denied } from './common/denied.ts';

const NAMES = `start writer REPLServer Recoverable isValidSyntax`;

export default { ...denied('repl', 'terminal', NAMES) };
