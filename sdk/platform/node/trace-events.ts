import { denied } from './common/denied.ts';

const NAMES = `createTracing getEnabledCategories`;

export default { ...denied('trace_events', 'engine', NAMES) };
