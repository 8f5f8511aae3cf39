import { denied, USE_OWN_CODE } from './common/denied.ts';
import { fromGlobals, withLazy } from './common/lazy.ts';

export default withLazy(
  {
    isMainThread: true,
    threadId: 0,
    parentPort: null,
    workerData: null,
    resourceLimits: {},
    SHARE_ENV: Symbol.for('nodejs.worker_threads.SHARE_ENV'),
    getEnvironmentData(): void {},
    markAsUntransferable(): void {},
    markAsUncloneable(): void {},
    ...denied(
      'worker_threads',
      USE_OWN_CODE,
      'Worker BroadcastChannel receiveMessageOnPort setEnvironmentData',
    ),
  },
  fromGlobals('MessageChannel MessagePort'),
);
