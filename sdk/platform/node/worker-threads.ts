import { denied } from './common/denied.ts';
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
      'program',
      'Worker BroadcastChannel receiveMessageOnPort setEnvironmentData',
    ),
  },
  fromGlobals('MessageChannel MessagePort'),
);
