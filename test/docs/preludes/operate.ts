import type { HostOptions } from 'plugpen';

export type DefaultExport = HostOptions;
