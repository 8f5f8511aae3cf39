import type { Hook, Host } from 'plugpen';

export { createHost, hook } from 'plugpen';
export { z } from 'zod';
export declare const host: Host<{ save: Hook<'around', string, number> }>;
export declare const draft: string;
export declare const database: { insert(text: string): Promise<number> };
