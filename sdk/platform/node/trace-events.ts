import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `createTracing getEnabledCategories`;

export default { ...denied('trace_events', USE_OWN_CODE, NAMES) };
