/** A secret is printable ASCII. */
const [FIRST_PRINTABLE, LAST_PRINTABLE] = [0x20, 0x7e];

/** Blanks out secrets that a server sends back, as one that echoes its request's headers would. */
export class Redactor {
  readonly #secrets: Buffer[];
  #held = Buffer.alloc(0);

  constructor(secrets: string[]) {
    this.#secrets = secrets.map((secret) => Buffer.from(secret, 'latin1'));
  }

  text(text: string): string {
    return this.#blank(Buffer.from(text, 'latin1')).toString('latin1');
  }

  /**
   * Holds back an end that could be the start of any secret, until the next chunk or `flush`. The
   * plugin sees where chunks end, so that must not depend on a secret's characters.
   */
  push(chunk: Uint8Array): Uint8Array {
    if (this.#secrets.length === 0) return chunk;
    const bytes = this.#blank(Buffer.concat([this.#held, chunk]));
    const longest = Math.max(...this.#secrets.map((secret) => secret.length));
    const cut =
      bytes.length - printableEnd(bytes.subarray(Math.max(0, bytes.length - longest + 1)));
    this.#held = Buffer.from(bytes.subarray(cut));
    return bytes.subarray(0, cut);
  }

  flush(): Uint8Array {
    return this.#held;
  }

  #blank(bytes: Buffer): Buffer {
    for (const secret of this.#secrets) {
      for (
        let at = bytes.indexOf(secret);
        at >= 0;
        at = bytes.indexOf(secret, at + secret.length)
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
