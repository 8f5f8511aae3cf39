/** The path that the console is mounted at, ending in a slash even if its address does not. */
export const ROOT = location.pathname.replace(/\/?$/, '/');
