/** Forms as the bodies of requests and responses. */
import { joinBytes } from '../../codec/join-bytes.ts';
import { contentOf, File } from './blob.ts';
import { FormData } from './form-data.ts';
import { decodeUtf8, encodeUtf8 } from './utf8.ts';
import { charactersOf } from './webidl.ts';

export function encodeForm(
  form: Iterable<[string, string | File]>,
): [bytes: Uint8Array, type: string] {
  const boundary = `----plugpen-${crypto.randomUUID()}`;
  const chunks: (string | Uint8Array)[] = [];
  for (const [name, value] of form) {
    chunks.push(`--${boundary}\r\nContent-Disposition: form-data; name=${quote(withCrlf(name))}`);
    if (typeof value === 'string') chunks.push(`\r\n\r\n${withCrlf(value)}\r\n`);
    else {
      const type = value.type || 'application/octet-stream';
      chunks.push(
        `; filename=${quote(value.name)}\r\nContent-Type: ${type}\r\n\r\n`,
        contentOf(value),
        '\r\n',
      );
    }
  }
  chunks.push(`--${boundary}--\r\n`);
  return [
    joinBytes(chunks.map((chunk) => (typeof chunk === 'string' ? encodeUtf8(chunk) : chunk))),
    `multipart/form-data; boundary=${boundary}`,
  ];
}

export function decodeForm(bytes: Uint8Array, type: string): FormData {
  const form = new FormData();
  if (/^application\/x-www-form-urlencoded\s*(;|$)/i.test(type)) {
    // The separator keeps a leading question mark from being dropped.
    for (const [name, value] of new URLSearchParams(`&${decodeUtf8(bytes)}`))
      form.append(name, value);
    return form;
  }
  const boundary = /^multipart\/form-data\s*;/i.test(type) && parametersOf(type).get('boundary');
  if (!boundary) throw new TypeError('The Content-Type is not that of a form.');

  // With one character for each byte, a position in the text is one in the bytes.
  const text = charactersOf(bytes);
  const after = (mark: string, from: number): number => {
    const at = text.indexOf(mark, from);
    return at < 0 ? malformed() : at + mark.length;
  };
  const delimiter = `\r\n--${boundary}`;
  for (let at = after(`--${boundary}`, 0); !text.startsWith('--', at);) {
    const start = after('\r\n\r\n', at);
    const head = decodeUtf8(bytes.subarray(at, start));
    at = after(delimiter, start);
    appendPart(form, head, bytes.subarray(start, at - delimiter.length));
  }
  return form;
}

function appendPart(form: FormData, head: string, given: Uint8Array): void {
  const header = (name: string): string | undefined =>
    new RegExp(`\r\n${name}:([^\r]*)`, 'i').exec(head)?.[1]?.trim();
  const parameters = parametersOf(header('content-disposition') ?? '');
  const name = unquote(parameters.get('name') ?? malformed());
  const extended = parameters.get('filename*')?.replace(/^utf-8'[^']*'/i, '');
  const filename = extended ? decodeURIComponent(extended) : parameters.get('filename');
  const content =
    header('content-transfer-encoding') === 'base64'
      ? Uint8Array.from(atob(charactersOf(given)), (character) => character.charCodeAt(0))
      : given;
  const type = header('content-type') ?? 'text/plain';
  form.append(
    name,
    filename === undefined ? decodeUtf8(content) : new File([content], unquote(filename), { type }),
  );
}

function parametersOf(header: string): Map<string, string> {
  const found = header.matchAll(/;\s*([\w*-]+)=(?:"([^"]*)"|([^;\s]*))/g);
  return new Map(
    Array.from(found, ([, name = '', quoted, bare = '']) => [name.toLowerCase(), quoted ?? bare]),
  );
}

function withCrlf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function quote(text: string): string {
  return `"${text.replace(/[\r\n"]/g, encodeURIComponent)}"`;
}

function unquote(text: string): string {
  return text.replace(/%(?:0A|0D|22)/gi, decodeURIComponent);
}

function malformed(): never {
  throw new TypeError('Failed to parse body as FormData.');
}
