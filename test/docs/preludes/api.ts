import type { Host } from 'plugpen';
import type { Context } from 'plugpen/sdk';
import type { TestPlugin } from 'plugpen/testing';

export declare const host: Host;
export declare const ctx: Context;
export declare const plugin: TestPlugin;
