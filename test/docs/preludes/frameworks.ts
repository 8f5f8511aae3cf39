export declare const test: (name: string, run: () => unknown, timeoutMs: number) => void;
export declare const expect: (value: unknown) => { resolves: { toBe(value: unknown): unknown } };
