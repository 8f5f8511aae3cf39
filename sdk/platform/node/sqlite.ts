import { denied } from './common/denied.ts';

const NAMES = `DatabaseSync StatementSync Session backup`;

export default { ...denied('sqlite', 'database', NAMES) };
