import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `Worker setupPrimary setupMaster fork disconnect`;

export default {
  ...denied('cluster', USE_OWN_CODE, NAMES),
  isPrimary: true,
  isMaster: true,
  isWorker: false,
};
