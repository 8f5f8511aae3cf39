/** The rights that a caller can have. `view` and `run` matter only over HTTP. */
export const operations = [
  'install',
  'update',
  'rollback',
  'uninstall',
  'purge',
  'enable',
  'disable',
  'configure',
  'setSecret',
  'eval',
  'sync',
  'export',
  'outdated',
  'audit',
  'doctor',
  'view',
  'run',
  'tokens',
] as const;
export type OperationName = (typeof operations)[number];
