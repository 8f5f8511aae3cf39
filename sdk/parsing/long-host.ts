/** Mapping a host to ASCII takes quadratic time, so a plugin's URL is measured before it is parsed. */

/** The longest name in DNS, with a dot and a port. */
const REACHABLE_LENGTH = 260;
const AUTHORITY = /^(?:(?:https?|wss?|ftp|file):[/\\]*|[/\\]{2,})([^/\\?#]*)/i;

export function hasLongHost(text: string, most = REACHABLE_LENGTH): boolean {
  if (text.length <= most) return false;
  // The origin of a blob: URL is that of the URL inside it.
  const bare = text.replace(/[\t\n\r]+/g, '').replace(/^[^!-\uffff]*(?:blob:[^!-\uffff]*)?/i, '');
  const authority = AUTHORITY.exec(bare)?.[1] ?? '';
  // A file: URL has no credentials, so its host starts at once.
  const start = /^(?:https?|wss?|ftp):/i.test(bare) ? authority.lastIndexOf('@') + 1 : 0;
  return authority.length - start > most;
}
