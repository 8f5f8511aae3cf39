import type { Caller, Host } from 'plugpen';

export declare const host: Host;
export declare const admin: Caller;
export declare const production: Caller;
