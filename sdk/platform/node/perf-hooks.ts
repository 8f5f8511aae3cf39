import { unsupported } from './common/errors.ts';
import { fromGlobals, withLazy } from './common/lazy.ts';

/** It is never told of an entry, as `supportedEntryTypes` says. */
class PerformanceObserver {
  static readonly supportedEntryTypes = [];
  observe(): void {}
  disconnect(): void {}
  takeRecords(): never[] {
    return [];
  }
}

export default withLazy(
  {
    PerformanceObserver,
    constants: {},
    ...unsupported('perf_hooks', 'monitorEventLoopDelay createHistogram'),
  },
  fromGlobals('performance Performance'),
);
