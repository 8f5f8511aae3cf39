/** The Node modules, each with the unit whose default export it is. See `web.ts` for units. */
export const nodeModules: Record<string, string> = {};

/** Node's globals, by the unit that exports them. */
export const nodeGlobals: Record<string, string[]> = {};
