/** Whether a name in a plugin's folder is no part of the plugin. True of ".." as well. */
export function isLeftOut(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}
