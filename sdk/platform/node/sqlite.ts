import { denied, USE_STORAGE } from './common/denied.ts';

const NAMES = `DatabaseSync StatementSync Session backup`;

export default { ...denied('sqlite', USE_STORAGE, NAMES) };
