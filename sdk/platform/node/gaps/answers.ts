/** Exports that packages test for before they use them, so that a stand-in would break a fallback. */

const nothing = (): undefined => undefined;
const none = (): never[] => [];
const nobody = (): number => -1;

/** Each has a true answer in a plugin, or else is undefined. */
export const answers: Record<string, Record<string, unknown>> = {
  console: { createTask: () => ({ run: (work: () => unknown): unknown => work() }) },
  crypto: { argon2: undefined, argon2Sync: undefined, getCipherInfo: undefined },
  module: {
    enableCompileCache: () => ({ status: 0, message: 'A plugin has no compile cache.' }),
    flushCompileCache: nothing,
    getCompileCacheDir: nothing,
    findSourceMap: nothing,
    register: undefined,
    registerHooks: undefined,
  },
  'node:sea': { isSea: () => false },
  process: {
    getuid: nobody,
    geteuid: nobody,
    getgid: nobody,
    getegid: nobody,
    getgroups: none,
    getActiveResourcesInfo: undefined,
    _getActiveHandles: undefined,
    _getActiveRequests: undefined,
    constrainedMemory: () => 0,
    hasUncaughtExceptionCaptureCallback: () => false,
    allowedNodeEnvironmentFlags: new Set(),
    setSourceMapsEnabled: undefined,
    finalization: undefined,
    report: undefined,
  },
  v8: { promiseHooks: undefined },
  worker_threads: { locks: undefined },
};
