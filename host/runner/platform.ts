/** The runner's side of the platform: the code of its units, and the natives behind them. */
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { compressionNatives } from './natives/compression.ts';
import { keyNatives } from './natives/keys.ts';
import { webNatives } from './natives/web.ts';

const UNITS_DIR = path.join(__dirname, 'platform');
export const syncNatives = new Map(
  Object.entries({ ...webNatives.sync, ...compressionNatives.sync, ...keyNatives.sync }),
);
export const asyncNatives = new Map(
  Object.entries({ ...webNatives.async, ...compressionNatives.async, ...keyNatives.async }),
);
/** Read at once, since a confined runner can open no file. */
const sources = new Map(
  readdirSync(UNITS_DIR).flatMap((file) =>
    file.endsWith('.js') ? [[file, readFileSync(path.join(UNITS_DIR, file))]] : [],
  ),
);

/** Nothing, for a name that is not a unit's. */
export function unitSource(unit: string): string {
  return sources.get(`${unit.replace('/', '.')}.js`)?.toString() ?? '';
}
