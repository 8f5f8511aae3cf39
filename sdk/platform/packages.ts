/**
 * npm packages that open sockets themselves, each with the unit whose default export stands in for
 * it. A key is a name and a range of versions, such as `name@>=2`. Stored bundles ask for a unit by
 * its key, so no key may change or go. See `web.ts` for units.
 */
export const replacedPackages: Record<string, string> = {
  'ws@<8': 'node/ws-7',
  'ws@>=8': 'node/ws',
  'undici@>=5': 'node/undici',
};
