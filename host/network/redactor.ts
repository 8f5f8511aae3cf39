/** A secret is printable ASCII. */
const [FIRST_PRINTABLE, LAST_PRINTABLE] = [0x20, 0x7e];

/** Blanks out secrets that a server sends back, as one that echoes its request's headers would. */
export class Redactor {
  readonly #secrets: Buffer[];
  /** What is held back: as it came, and as it has been blanked so far. */
  #held = { plain: Buffer.alloc(0), blanked: Buffer.alloc(0) };

  constructor(secrets: string[]) {
    this.#secrets = secrets.map((secret) => Buffer.from(secret, 'latin1'));
  }

  text(text: string): string {
    const plain = Buffer.from(text, 'latin1');
    return this.#blank(plain, Buffer.from(plain)).toString('latin1');
  }

  /** A header's name may have been put in lower case since the server sent it. */
  headerName(name: string): string {
    const lowered = this.#secrets.map((secret) => secret.toString('latin1').toLowerCase());
    return new Redactor(lowered).text(this.text(name));
  }

  /**
   * Holds back an end that could be the start of any secret, until the next chunk or `flush`. The
   * plugin sees where chunks end, so that must not depend on a secret's characters.
   */
  push(chunk: Uint8Array): Uint8Array {
    if (this.#secrets.length === 0) return chunk;
    const plain = Buffer.concat([this.#held.plain, chunk]);
    const bytes = this.#blank(plain, Buffer.concat([this.#held.blanked, chunk]));
    const longest = Math.max(...this.#secrets.map((secret) => secret.length));
    const cut =
      bytes.length - printableEnd(bytes.subarray(Math.max(0, bytes.length - longest + 1)));
    this.#held = {
      plain: Buffer.from(plain.subarray(cut)),
      blanked: Buffer.from(bytes.subarray(cut)),
    };
    return bytes.subarray(0, cut);
  }

  flush(): Uint8Array {
    return this.#held.blanked;
  }

  /** Searches what is not blanked, or a secret that holds another would be broken up and missed. */
  #blank(plain: Buffer, bytes: Buffer): Buffer {
    for (const secret of this.#secrets) {
      for (
        let at = plain.indexOf(secret);
        at >= 0;
        at = plain.indexOf(secret, at + secret.length)
      ) {
        bytes.fill('*', at, at + secret.length);
      }
    }
    return bytes;
  }
}

/** The length of the run of printable characters that `bytes` ends with. */
function printableEnd(bytes: Buffer): number {
  const last = bytes.findLastIndex((byte) => byte < FIRST_PRINTABLE || byte > LAST_PRINTABLE);
  return bytes.length - 1 - last;
}
