/**
 * The Web globals, by the unit that exports them. A unit is a file directly in `web/` or `node/`.
 * Each is bundled on its own, and loaded into an isolate when the plugin first touches it.
 */
export const webGlobals: Record<string, string[]> = {
  'web/fetch': ['fetch'],
};
