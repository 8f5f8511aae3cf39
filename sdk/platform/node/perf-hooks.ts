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
  },
  fromGlobals('performance Performance'),
);
