/** The bundler numbers the name when a bundle has several copies. */
const TEST = /(isXHRAdapterSupported\d{0,4} = typeof )XMLHttpRequest/g;

/**
 * axios prefers `XMLHttpRequest` wherever there is one, and then loses streams, agents and
 * `maxRedirects`. It gets the adapter that it would on Node, or `fetch`, unless it has neither.
 * This is done as a bundle loads, so that stored ones have it too. No position in the code moves.
 */
export function withoutAxiosXhr(code: string): string {
  const hasChoice =
    code.includes('isXHRAdapterSupported') && /is(?:Fetch|HttpAdapter)Supported/.test(code);
  return hasChoice ? code.replace(TEST, `$1${'void 0'.padEnd('XMLHttpRequest'.length)}`) : code;
}
