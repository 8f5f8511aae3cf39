/** What to do instead of a part of Node that no permission gives. It ends the denial's message. */
export const denialHints = {
  fetch: 'Use fetch, with the host named in permissions.network.',
  socket:
    'A plugin has no sockets. Use fetch, with the host named in permissions.network, or a service of the application.',
  listen: 'A plugin cannot listen on a port. Answer requests with a route of the plugin instead.',
  files:
    "A plugin has no files. Keep data in ctx.storage, and import a file of the package instead of reading it, as in import text from './a.txt'.",
  database: 'Keep data in ctx.storage.',
  program:
    "A plugin cannot start programs or threads. Do the work in the plugin's own JavaScript or WebAssembly, or in a service of the application.",
  evaluate: 'Import the code, so that it is bundled.',
  domain: 'Catch errors with try and catch.',
  engine: 'A plugin cannot inspect or control its process. Leave out the call.',
  exit: 'Return from the handler, or throw.',
  terminal: 'A plugin has no terminal. Write with ctx.log.',
  native: 'Use JavaScript, or WebAssembly that needs no system interface.',
} as const;

export type DenialKind = keyof typeof denialHints;

/** The host shows no hint that a plugin wrote, so it knows these by their text. */
export function denialHintIn(message: string): string | undefined {
  return Object.values(denialHints).find((hint) => message.includes(hint));
}
