import type { Host } from 'plugpen';

export declare const host: Host;
