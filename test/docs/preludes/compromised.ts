export type { DefaultExport } from './cli.ts';
