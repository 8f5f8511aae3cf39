import type { Natives } from './native.ts';

export const nodeNatives: Natives = { sync: {}, async: {} };
