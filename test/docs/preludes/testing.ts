export { loadPlugin } from 'plugpen/testing';
export declare const assert: Record<'equal' | 'deepEqual', (a: unknown, b: unknown) => void>;
