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

  /** Holds back an end that may be the start of a secret, until the next chunk or `flush`. */
  push(chunk: Uint8Array): Uint8Array {
    if (this.#secrets.length === 0) return chunk;
    const bytes = this.#blank(Buffer.concat([this.#held, chunk]));
    const cut = bytes.length - Math.max(...this.#secrets.map((secret) => overlap(bytes, secret)));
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

/** The length of the longest end of `bytes` that `secret` starts with. */
function overlap(bytes: Buffer, secret: Buffer): number {
  let length = Math.min(bytes.length, secret.length - 1);
  while (length > 0 && secret.compare(bytes, bytes.length - length, bytes.length, 0, length) !== 0)
    length--;
  return length;
}
