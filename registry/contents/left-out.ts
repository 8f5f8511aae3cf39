/** Whether a name in a plugin's folder is no part of the plugin. True of ".." as well. */
export function isLeftOut(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}

/** Hidden folders that hold history, credentials or a host's data, whatever declares them. */
const NEVER_READ = /^\.(?:git|hg|svn|plugpen|ssh|aws|gnupg|env.*|\.?)$/i;

/** Whether a hidden folder is read when its own package names it, as for an entry in `.build`. */
export function mayBeDeclared(name: string): boolean {
  return name.startsWith('.') && !NEVER_READ.test(name);
}
