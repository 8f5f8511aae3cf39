import { denied } from './common/denied.ts';

const NAMES = `Worker setupPrimary setupMaster fork disconnect`;

export default {
  ...denied('cluster', 'program', NAMES),
  isPrimary: true,
  isMaster: true,
  isWorker: false,
};
