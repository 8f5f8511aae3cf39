import { timers } from '../../guest/core.ts';
import { withLazy } from './common/lazy.ts';

const { queueMicrotask: _, ...members } = timers;

export default withLazy(members, { promises: () => require('node:timers/promises') });
