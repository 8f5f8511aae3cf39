import type { Natives } from './native.ts';

export const webNatives: Natives = { sync: {}, async: {} };
